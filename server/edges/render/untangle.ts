// Misnested tags make the parser move and copy elements. A value cannot be put into such markup as it was written.
import { BadResult } from "../../platform/errors.ts";
import { type Parsed, parse } from "./parse.ts";
import { type Element, type Place, serialize } from "./tree.ts";

const BINDS_CONTENT = /^wb-(text|html|if|each|model|value)$/;

function isTangledBinding(element: Element | undefined): element is Element {
  if (!element?.isTangled || element.templates > 0) return false;
  return !!element.tag?.attributes.some(({ name }) => name === "wb-ignore" || BINDS_CONTENT.test(name));
}

const has = ({ tag }: Element, attribute: string) => !!tag?.attributes.some(({ name }) => name === attribute);

function losesContent(element: Element): boolean {
  for (let around = element.parent; around; around = around.parent) if (has(around, "wb-ignore")) return false;
  return has(element, "wb-text") || has(element, "wb-html");
}

/** Parses markup. If it is tangled where it is bound, it is first written anew as the tree that the browser builds. */
export function parseForFilling(source: string, place?: Place): Parsed {
  const parsed = parse(source, place);
  const tangled = parsed.elements.filter(isTangledBinding);
  if (parsed.tokens.some(({ kind }) => kind === "unfinished") || (tangled.length === 0 && !parsed.unclosed)) {
    return parsed;
  }
  // Content that a value replaces need not be writable.
  for (const element of tangled) if (losesContent(element)) element.children.length = 0;
  const rewritten = parse(serialize(parsed.container.children), place);
  if (!rewritten.misfit) return rewritten;
  // Nothing is put into an ignored region, and an empty element has only its attributes filled.
  const filled = tangled.find((element) => !element.isEmpty && !has(element, "wb-ignore"));
  if (!filled) return parsed;
  throw new BadResult(
    `${filled.startTag} cannot be filled, since the browser moves the tags around it, and ${rewritten.misfit} ends up where no markup can put it. Check how the tags nest.`,
  );
}
