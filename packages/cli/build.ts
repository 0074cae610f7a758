// `wirebind build`. A build is a copy of the app with compiled modules beside the sources, so pages keep their names and
// marks. It is written elsewhere and then renamed, so a failure leaves the last build as it was.
import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { buildAssets, imposed, sources } from "../../server/internal.ts";
import { isUnchanged, listFiles, nameSome, OWN, stampOf } from "./app-files.ts";
import { ASSETS, MANIFEST, type Manifest, readManifest, VERSION } from "./built.ts";
import { compileModules, fromApp } from "./compile-modules.ts";
import { UsageError } from "./explain.ts";
import { loadApp } from "./load-app.ts";

/** What the user or the running app adds to a build, and the next one takes over. */
const KEPT = ["node_modules", ".env", ".data"];

const warn = (message: string) => console.error(`wirebind: ${message}`);
const stamps = (root: string, files: readonly string[]) =>
  Object.fromEntries(files.map((file) => [file, stampOf(join(root, file))]));

/** A build replaces its folder, so nothing may be there that only that folder has. */
function checkReplaceable(out: string): void {
  if (!existsSync(out) || readdirSync(out).length === 0) return;
  const last = readManifest(out);
  if (!last) throw new UsageError(`${out} holds something other than a build. Remove it, or give another with --out.`);
  const added = listFiles(out, /^(node_modules|\.env|\.data|\.DS_Store|package-lock\.json)$/).filter(
    (file) => file !== MANIFEST && !isUnchanged(join(out, file), last.written[file]),
  );
  if (added.length === 0) return;
  throw new UsageError(
    `A new build would lose ${nameSome(added)}, written in ${out} since the last. Move that out, and give the app an absolute path for its data.`,
  );
}

function replace(out: string, draft: string): void {
  const old = `${draft}-old`;
  if (existsSync(out)) renameSync(out, old);
  renameSync(draft, out);
  for (const name of KEPT) if (existsSync(join(old, name))) renameSync(join(old, name), join(out, name));
  rmSync(old, { recursive: true, force: true });
}

export async function build(out: string): Promise<void> {
  if (sources.built) throw new UsageError(`${process.cwd()} is a build already. Give the folder of its source.`);
  checkReplaceable(out);
  const { app, load, options } = await loadApp();
  const served = (["pagesDir", "apiDir", "publicDir"] as const).flatMap((name) => {
    const folder = options[name];
    if (folder === undefined) return [];
    const path = join(fromApp(folder instanceof URL ? fileURLToPath(folder) : folder), "/").replaceAll("\\", "/");
    if (!path.startsWith("../")) return [path.replace(/^\//, "")];
    if (name !== "publicDir") throw new UsageError(`${name} lies outside ${process.cwd()}. Move it in, or link to it.`);
    warn("publicDir lies outside the app, so it is not in the build. Move it in, or name it by an absolute path.");
    return [];
  });

  const draft = join(dirname(out), `.${basename(out)}-${process.pid}`);
  process.on("exit", () => rmSync(draft, { recursive: true, force: true }));
  imposed.builtAssets = join(draft, ASSETS);
  await buildAssets(app, imposed.builtAssets);
  await load();
  const { entries, modules } = await compileModules([...sources.asked], warn);

  const place = (file: string) => {
    mkdirSync(dirname(join(draft, file)), { recursive: true });
    return join(draft, file);
  };
  const copies = new Map(listFiles(".").map((file) => [file, file]));
  for (const { source, copy } of modules) copies.set(source, copy);
  const read = stamps(".", [...copies.keys()]);
  for (const [source, copy] of copies) copyFileSync(source, place(copy));
  for (const { target, code } of modules) if (code !== undefined) writeFileSync(place(target), code);

  const files = listFiles(draft, /^$/);
  const targets = new Set(modules.flatMap(({ copy, target }) => [copy, target]));
  const manifest: Manifest = {
    wirebind: VERSION,
    source: relative(out, "."),
    entries,
    read,
    written: stamps(draft, files),
    fixed: files.filter((file) => targets.has(file) || [`${OWN}/`, ...served].some((each) => file.startsWith(each))),
  };
  writeFileSync(place(MANIFEST), JSON.stringify(manifest));
  replace(out, draft);
  // The app's modules may hold timers or connections that would keep the process alive.
  process.stdout.write(`Built ${out}: ${modules.length} modules. Serve it with wirebind start.\n`, () =>
    process.exit(0),
  );
}
