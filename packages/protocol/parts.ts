// The scripts beside client.js, and what in a page or a frame calls for each.

export type PartName = "view" | "long-list" | "morph" | "morphdom" | "navigate" | "optimistic" | "poll";

const BY_ATTRIBUTE: ReadonlyMap<string, PartName> = new Map([
  ["wb-link", "navigate"],
  ["wb-optimistic", "optimistic"],
  ["wb-html", "morph"],
  ["wb-long-list", "long-list"],
]);

/** `actions` is JSON. The quotes of any text inside it are escaped, so no text can match. */
export const partOfActions = (actions: string): PartName | undefined =>
  /"do"\s*:\s*"morph"/.test(actions) ? "morphdom" : undefined;

export const partOfAttribute = (name: string, value: string): PartName | undefined =>
  name.startsWith("wb-do-") ? partOfActions(value) : BY_ATTRIBUTE.get(name);
