// `npm test`: installs what is missing, builds, and runs jest with any further arguments.
import { installPrograms } from "./programs.js";
import { run } from "./run.js";

await run(process.execPath, ["scripts/install.js"]);
await installPrograms();
await run(process.execPath, ["scripts/build.js"]);
await run(process.execPath, ["--experimental-vm-modules", "node_modules/jest/bin/jest.js", ...process.argv.slice(2)]);
