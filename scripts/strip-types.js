// Jest's transformer: turns TypeScript into JavaScript with esbuild.
import { transform } from "esbuild";

export default {
  async processAsync(source, sourcefile) {
    const { code } = await transform(source, {
      sourcefile,
      loader: "ts",
      format: "esm",
      target: "es2023",
      sourcemap: "inline",
      tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
    });
    return { code };
  },
};
