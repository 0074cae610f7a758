import { attributeSlot } from "./attribute.ts";
import { type Attribute, DROPS_FIRST_NEWLINE, type OpenTag, type Span, scan, type Token } from "./scan.ts";
import { codeSlot, commentSlot, contentSlot, firstLineSlot, inTagSlot, nameSlot, type Slot, unsafe } from "./slots.ts";

export type Template = (values: readonly unknown[]) => string;

/** Stands for a value while the fixed text is scanned. */
const HOLE = "\0";

/** Works out, once per `html` call site, where each value lands. */
export function compileTemplate(strings: readonly string[], insideTag: boolean): Template {
  if (strings.some((text) => text === undefined || text.includes(HOLE))) {
    throw new TypeError("html: the template has a NUL character or a malformed backslash escape.");
  }
  const [prefix, suffix] = insideTag ? ["<x ", " >"] : ["", ""];
  const source = prefix + strings.join(HOLE) + suffix;
  const tokens = scan(source);
  if (insideTag && tokens.length > 1) throw unsafe("inside a tag", "Only attributes can go there.");

  const losesNewlineAt = new Set(
    tokens.filter((tag) => tag.kind === "open" && DROPS_FIRST_NEWLINE.has(tag.name)).map(({ end }) => end),
  );

  const parts: { before: string; slot: Slot; first: number }[] = [];
  let copied = prefix.length;
  let holes = 0;
  const replace = ({ start, end }: Span, slot: Slot) => {
    parts.push({ before: source.slice(copied, start), slot, first: holes });
    holes += source.slice(start, end).split(HOLE).length - 1;
    copied = end;
  };
  const replaceEach = ({ start, end }: Span, slotAt: (index: number) => Slot) => {
    for (let at = source.indexOf(HOLE, start); at >= 0 && at < end; at = source.indexOf(HOLE, at + 1)) {
      replace({ start: at, end: at + 1 }, slotAt(at));
    }
  };

  function visitAttribute(attribute: Attribute): void {
    const { name, value, start } = attribute;
    const written = { start, end: start + name.length };
    if (name.replaceAll(HOLE, "") === "" && value === undefined) replaceEach(written, () => inTagSlot);
    else if (name.includes(HOLE)) throw unsafe("in the name of an attribute", "Put the whole attribute in html`...`.");
    else if (value === `${HOLE}/` && !attribute.quote && source[attribute.end] === ">") {
      // In <circle r=${r}/> the slash is meant for the tag.
      replace({ start, end: attribute.end - 1 }, attributeSlot(source.slice(start, written.end)));
    } else if (value?.includes(HOLE)) {
      replace(attribute, attributeSlot(source.slice(start, written.end), value.split(HOLE), attribute.quote));
    }
  }

  function visitTag(tag: OpenTag): void {
    replaceEach({ start: tag.start, end: tag.start + 1 + tag.name.length }, () => nameSlot);
    for (const attribute of tag.attributes) visitAttribute(attribute);
  }

  function textSlotAt(at: number): Slot {
    if (/<\/?$/.test(source.slice(Math.max(0, at - 2), at))) return nameSlot;
    // After a bare "&", a value could spell an entity.
    if (source[at - 1] === "&") return (values, first) => `amp;${contentSlot(values, first)}`;
    return losesNewlineAt.has(at) ? firstLineSlot(source[at + 1] === HOLE || source[at + 1] === "\n") : contentSlot;
  }

  function visit(token: Token): void {
    if (token.kind === "open") visitTag(token);
    else if (token.kind === "close") replaceEach(token, () => nameSlot);
    else if (token.kind === "raw") replaceEach(token, () => codeSlot(token.name));
    else if (token.kind === "unfinished") {
      const tail = source.slice(token.start, token.start + 40).replaceAll(HOLE, "…");
      throw new TypeError(
        `html: the template ends inside a tag, comment or script, at ${JSON.stringify(tail)}. Close it.`,
      );
    } else if (token.kind === "comment" && source.startsWith("<!--", token.start)) {
      replaceEach(token, () => commentSlot);
    } else replaceEach(token, token.kind === "comment" ? () => nameSlot : textSlotAt);
  }

  for (const token of tokens) visit(token);
  // A "<" at the very end would make a tag of whatever text comes after this template.
  const tail = source.slice(copied, source.length - suffix.length).replace(/<$/, "&lt;");
  return (values) => {
    let text = "";
    for (const { before, slot, first } of parts) text += before + slot(values, first);
    return text + tail;
  };
}
