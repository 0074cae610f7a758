import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { basename, join, relative } from "node:path";
import { build } from "esbuild";
import { remembered } from "./remember.js";
import { shrink } from "./shrink.js";

const VERSION_MARK = "WIREBIND_CLIENT_VERSION";
const CORE = 'window[Symbol.for("wirebind")]';

/** Property names that never leave the client: none is in the DOM, a frame, the public API or storage. */
const INTERNAL_NAMES = [
  "branches busy cleanups composing controls editedAt finish fresh handOver held index instance kind life list madeAt",
  "nodes onBuild onFailure onLeftBehind onRestarted onSettled onSnapshot onStatus onUpdate openSocket",
  "known missed nots pageId pause pending release restart scope sent signature timer wake watchers",
  "adoptStandIns beatMs clearAtOnce destroy explainPath flushWaiting follow markRows mountWaiting onDown onFrame onOpen",
  "renderAgain resetBackOff retry retype rowsToLeave runHooks showVerdict touch viewKey resumed",
  "placed served viewTop inner given markup showing mark morphRange",
  "beneath dropAll followCalls lift startGuess",
].join(" ");

/** Returns the browser scripts by file name, and a version that changes whenever one of them does. */
export async function bundleClient(root) {
  const files = await bundleScripts(root);
  for (const name of Object.keys(files)) files[name] = await remembered(root, shrink, name, files[name]);
  files["morphdom.js"] = (await noticeOf("morphdom")) + files["morphdom.js"];
  const version = createHash("sha256").update(JSON.stringify(files)).digest("hex").slice(0, 10);
  for (const name of Object.keys(files)) files[name] = files[name].replaceAll(VERSION_MARK, version);
  return { version, files };
}

/** A library's licence asks that its notice goes with every copy, and each browser gets one. */
async function noticeOf(library) {
  const licence = await readFile(createRequire(import.meta.url).resolve(`${library}/LICENSE`), "utf8");
  return `/*! Includes ${library}.\n\n${licence.trim()}\n*/\n`;
}

export async function bundleScripts(root) {
  const common = {
    absWorkingDir: root,
    bundle: true,
    minifySyntax: true,
    write: false,
    target: "es2022",
    outdir: "dist",
    define: {
      "Number.POSITIVE_INFINITY": "Infinity",
      "XPathResult.ORDERED_NODE_ITERATOR_TYPE": "5",
      "NodeFilter.SHOW_COMMENT": "128",
    },
    mangleProps: new RegExp(`^(${INTERNAL_NAMES.replaceAll(" ", "|")})$`),
  };
  const main = await build({
    ...common,
    entryPoints: { client: "client/index.ts" },
    format: "iife",
    plugins: [shareCore(root, "give")],
    mangleCache: {},
  });
  const parts = await build({
    ...common,
    entryPoints: ["client/on-demand/*.ts"],
    format: "esm",
    plugins: [shareCore(root, "take")],
    mangleCache: main.mangleCache,
  });

  return Object.fromEntries(
    [...main.outputFiles, ...parts.outputFiles].map(({ path, text }) => [basename(path), text]),
  );
}

/**
 * Points the on-demand parts at the running client's modules, since a second copy would have state of its own. The
 * exports of client/core.ts go across as a list, so that their names take no room.
 */
function shareCore(root, side) {
  return {
    name: "share-core",
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        const name = relative(join(root, "client"), path);
        if (name !== "core.ts") {
          if (side === "give" || name.startsWith("..") || name.startsWith("on-demand")) return undefined;
          throw new Error(`An on-demand part imports client/${name}. Go through client/core.ts.`);
        }
        const source = await readFile(path, "utf8");
        const names = await viewsFirst(root, namesIn(source, /^export \{(.*?)\}/gms));
        // One by one, so that terser drops those that a part does not use.
        const taken = names.map((each, index) => `${each} = core[${index}]`);
        if (side === "take") return { contents: `const core = ${CORE};\nexport const ${taken};` };
        return { contents: `${source.replaceAll(/^export/gm, "import")}\n${CORE} ??= [${names}];`, loader: "ts" };
      });
    },
  };
}

const namesIn = (source, lists) => [...source.matchAll(lists)].flatMap(([, list]) => list.match(/\w+/g));

/** A part pays a comma for each export that it skips, and view.js has the tightest limit. */
async function viewsFirst(root, names) {
  const folder = join(root, "client/on-demand");
  const files = ["view.ts", ...(await readdir(join(folder, "view"))).map((file) => `view/${file}`)];
  const sources = await Promise.all(files.map((file) => readFile(join(folder, file), "utf8")));
  const taken = new Set(namesIn(sources.join(""), /^import \{([^}]*)\} from "[./]*core\.ts"/gm));
  return names.toSorted((one, other) => taken.has(other) - taken.has(one));
}
