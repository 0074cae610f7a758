export { rememberInside } from "./morph/attributes.ts";
export { morph } from "./morph/morph.ts";
