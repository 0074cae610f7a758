import { attributeOf } from "../../values/html/scan.ts";
import { parse } from "../render/parse.ts";
import { IN_BODY, serialize } from "../render/tree.ts";

/** Finds bound elements written as <span ... />, whose value replaces what was meant to follow them. */
export function findSwallowedContent(markup: string): string[] {
  return parse(markup, IN_BODY).elements.flatMap((element) => {
    if (!element?.tag?.selfCloses || !element.isHtml) return [];
    const { tag, name, startTag, children } = element;
    const isBound = (attributeOf(tag, "wb-text") ?? attributeOf(tag, "wb-html")) !== null;
    if (!isBound || !serialize(children).trim()) return [];
    return `${startTag}: "/>" does not end a <${name}>, so its value replaces what follows. Write </${name}>.`;
  });
}
