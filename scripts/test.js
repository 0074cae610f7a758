// `npm test`: installs what is missing, builds, and runs jest with any further arguments.
import { installPrograms } from "./programs.js";
import { run, statusOf } from "./run.js";

const runScript = (script) => statusOf(process.execPath, [script]);
const installAndBuild = async () => (await runScript("scripts/install.js")) || runScript("scripts/build.js");

// apt and npm touch nothing of each other's. Both run to their end even if one fails, so that neither is left half done.
const [programs, build] = await Promise.allSettled([installPrograms(), installAndBuild()]);
const failure = programs.reason ?? build.reason;
if (failure) console.error(failure.message);
if (failure || build.value) process.exit(build.value || 1);

await run(process.execPath, ["--experimental-vm-modules", "node_modules/jest/bin/jest.js", ...process.argv.slice(2)]);
