// Jest's transformer: turns TypeScript and JSX into JavaScript with esbuild.
import { extname } from "node:path";
import { transform } from "esbuild";

export default {
  async processAsync(source, sourcefile) {
    const { code } = await transform(source, {
      sourcefile,
      loader: extname(sourcefile).slice(1),
      jsx: "automatic",
      jsxImportSource: "wirebind",
      format: "esm",
      target: "es2023",
      sourcemap: "inline",
      tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
    });
    return { code };
  },
};
