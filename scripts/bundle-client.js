import { createHash } from "node:crypto";
import { basename, join, relative } from "node:path";
import { build } from "esbuild";

const VERSION_MARK = "WIREBIND_CLIENT_VERSION";

/** Returns the browser scripts by file name, and a version that changes whenever one of them does. */
export async function bundleClient(root) {
  const common = { absWorkingDir: root, bundle: true, minify: true, write: false, target: "es2022", outdir: "dist" };
  const results = await Promise.all([
    build({ ...common, entryPoints: { client: "client/index.ts" }, format: "iife" }),
    build({ ...common, entryPoints: ["client/on-demand/*.ts"], format: "esm", plugins: [shareCore(root)] }),
  ]);
  const outputs = results.flatMap((result) => result.outputFiles);
  const version = createHash("sha256")
    .update(outputs.map((file) => file.text).join())
    .digest("hex")
    .slice(0, 10);
  const files = outputs.map((file) => [basename(file.path), file.text.replaceAll(VERSION_MARK, version)]);
  return { version, files: Object.fromEntries(files) };
}

/** Points the on-demand parts at the running client's modules. A second copy would have state of its own. */
function shareCore(root) {
  return {
    name: "share-core",
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        const name = relative(join(root, "client"), path);
        if (name.startsWith("..") || name.startsWith("on-demand")) return undefined;
        if (name !== "core.ts") throw new Error(`An on-demand part imports client/${name}. Go through client/core.ts.`);
        const { metafile } = await build({ entryPoints: [path], format: "esm", metafile: true, write: false });
        const [{ exports }] = Object.values(metafile.outputs);
        return { contents: `export const { ${exports} } = window[Symbol.for("wirebind")];` };
      });
    },
  };
}
