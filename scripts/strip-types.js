// Turns TypeScript into JavaScript with esbuild, for the two hosts that cannot: jest, and Node before 22.18.
import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { transform } from "esbuild";

function stripTypes(source, sourcefile) {
  return transform(source, {
    sourcefile,
    loader: "ts",
    format: "esm",
    target: "es2023",
    sourcemap: "inline",
    tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
  });
}

/** Node's module hook. */
export async function load(url, context, nextLoad) {
  if (!url.endsWith(".ts")) return nextLoad(url, context);
  const file = fileURLToPath(url);
  const { code } = await stripTypes(await readFile(file, "utf8"), file);
  return { format: "module", source: code, shortCircuit: true };
}

/** Jest's transformer. */
export default { processAsync: async (source, file) => ({ code: (await stripTypes(source, file)).code }) };
