// The servers that hold the pages of servers/view-pages.
import { CONTENDERS, onPage } from "./clients.js";
import { verifyCount } from "./drive.js";

export const WAYS = { bound: "bindings", components: "view, function components", inline: "view, rows inline" };

export const servedAt = (path, name, more) => ({
  ...CONTENDERS.wirebindWs,
  options: { pages: "view-pages" },
  connect: onPage(path),
  name,
  ...more,
});

/** A view has the count as text, at the end of a chain of single keys. */
export function verifyAnyCount(client, patch) {
  let value = patch;
  while (typeof value === "object") for (const key in value) value = value[key];
  verifyCount(client, { count: Number(value) });
}
