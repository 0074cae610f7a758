declare module "morphdom/src/morphdom.js" {
  import type morphdom from "morphdom";
  /** morphdom with an attribute step of our own. */
  export default function createMorphdom(morphAttributes: (from: Element, to: Element) => void): typeof morphdom;
}
