// The package has no types for the entry that takes the morphing of attributes as a parameter.
declare module "morphdom/factory.js" {
  export default function create(
    morphAttributes: (from: Element, to: Element) => void,
  ): typeof import("morphdom").default;
}
