import { decodeHTML } from "entities/decode";
import { scan } from "./scan.ts";

/** The value of an <option> that has this content and no `value`. Only ASCII white space collapses. */
export function optionText(markup: string): string {
  return scan(markup)
    .map(({ kind, start, end }) => (kind === "text" ? decodeHTML(markup.slice(start, end)) : ""))
    .join("")
    .replace(/[\t\n\f\r ]+/g, " ")
    .replace(/^ | $/g, "");
}
