// The system programs that tests need: where each is found, and how a missing one is installed.
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { statusOf } from "./run.js";

/** `setting` is an environment variable that overrides the search; `candidates` are names on PATH, or full paths. */
const PROGRAMS = {
  chromium: {
    setting: "CHROMIUM_PATH",
    candidates: [
      "chromium",
      "chromium-browser",
      "google-chrome",
      "google-chrome-stable",
      "/Applications/Chromium.app/Contents/MacOS/Chromium",
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ],
    apt: "chromium",
    brew: "google-chrome",
  },
  openssl: { setting: "OPENSSL_PATH", candidates: ["openssl"], apt: "openssl", brew: "openssl" },
  nginx: { setting: "NGINX_PATH", candidates: ["nginx", "/usr/sbin/nginx"], apt: "nginx", brew: "nginx" },
  "redis-server": { setting: "REDIS_SERVER_PATH", candidates: ["redis-server"], apt: "redis-server", brew: "redis" },
};

/** The name of both the program and its Debian package. The tests can do without it. */
const HEADLESS_SHELL = "chromium-headless-shell";

/** The full path of a program in the table. Throws, naming the cure, if it is missing. */
export function programPath(name) {
  const path = find(name);
  if (!path) throw new Error(describeMissing([name]));
  return path;
}

/** Chromium without its user interface opens tabs in a third of the time, so it is taken where it is installed. */
export function quickestChromiumPath() {
  return (!process.env.CHROMIUM_PATH && search([HEADLESS_SHELL])) || programPath("chromium");
}

/** Installs the missing programs where it may. Throws, naming the cure, if one that the tests need is still missing. */
export async function installPrograms() {
  const missing = Object.keys(PROGRAMS).filter((name) => !find(name));
  const wantsShell = !process.env.CHROMIUM_PATH && !search([HEADLESS_SHELL]);
  if ((missing.length > 0 || wantsShell) && process.getuid?.() === 0 && search(["apt-get"])) {
    await installWithApt(column(missing, "apt"), wantsShell ? [HEADLESS_SHELL] : []);
  }
  const stillMissing = missing.filter((name) => !find(name));
  if (stillMissing.length > 0) throw new Error(describeMissing(stillMissing));
}

async function installWithApt(needed, optional) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const install = (names) =>
    statusOf("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...names], { env });
  console.log(`Installing ${[...needed, ...optional].join(", ")}...`);
  await statusOf("apt-get", ["update", "-qq"], { env });
  const hasFailed = (await install([...needed, ...optional])) !== 0;
  // Not every distribution has the optional packages, and one unknown name fails the whole command.
  if (hasFailed && needed.length > 0 && optional.length > 0) await install(needed);
}

function find(name) {
  const { setting, candidates } = PROGRAMS[name];
  const chosen = process.env[setting];
  if (!chosen) return search(candidates);
  const path = search([chosen, resolve(chosen)]);
  if (!path) throw new Error(`${setting} is "${chosen}", which is not an executable file. Correct it or unset it.`);
  return path;
}

function search(candidates) {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return candidates.flatMap((name) => folders.map((folder) => resolve(folder, name))).find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function column(names, field) {
  return names.map((name) => PROGRAMS[name][field]);
}

function describeMissing(names) {
  const command =
    process.platform === "darwin"
      ? `brew install ${column(names, "brew").join(" ")}`
      : `sudo apt-get install -y ${column(names, "apt").join(" ")}`;
  const settings = column(names, "setting").join(" and ");
  return `The tests need ${names.join(" and ")}. Run:\n\n  ${command}\n\nor set ${settings} to a copy that you have.`;
}
