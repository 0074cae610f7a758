import { gatherFields } from "../../packages/protocol/fields.ts";

/** Links are written by anyone, so a query is read as browsers read it, and never refused. */
export function readQuery(query: string): Record<string, unknown> {
  // The "&" keeps a second "?" from being taken for the first.
  return query ? gatherFields([...new URLSearchParams(`&${query}`)]) : {};
}
