export { morph } from "./morph/morph.ts";
export { renderAgain } from "./morph/restart.ts";
export { retype } from "./morph/retype.ts";
