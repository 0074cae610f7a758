// Installs the npm packages, unless all are there. It runs on a fresh clone, so it can import only Node's own modules.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.js";

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

function isInstalled([folder, { version, optional }]) {
  // Optional packages are binaries for each platform, so most of them are rightly absent.
  if (folder === "" || optional) return true;
  const manifest = join(root, folder, "package.json");
  return existsSync(manifest) && readJson(manifest).version === version;
}

if (!Object.entries(readJson(join(root, "package-lock.json")).packages).every(isInstalled)) {
  console.log("Installing npm packages...");
  // Without --include, NODE_ENV=production would leave out the compiler. --ignore-scripts keeps `prepare` from building
  // what the caller is about to build.
  const args = ["ci", "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"];
  await run("npm", args, { shell: process.platform === "win32" });
}
