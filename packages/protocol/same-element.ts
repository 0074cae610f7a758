// What makes an element the same element, beside its tag, its key and its place. Views, both morphs and the test kit
// ask here, so that none of them leaves typed text in a field that has come to mean something else.

/** What an element says about itself. Null stands for an attribute that it lacks. */
export interface Identity {
  readonly isControl: boolean;
  /** Its `id`, its `name` and the path of its `wb-model`. */
  readonly names: readonly (string | null)[];
  /** Its `type`, and for a checkbox or a radio button its `value` too. */
  readonly kind: string | null;
}

type Attributes = (name: string) => string | null;

/** Whether an element is the top of a row that has a key, or further inside one. */
export type RowPlace = "top" | "inside" | undefined;

/** The end of a component's id counts the turns that have started components, so it differs after a restart. */
const DOM_ID = /\b(wb-(?!page\b)[\w-]{5})[\da-z]*_*/g;
const COMPONENT = /^\$[^.]*\./;
/** An index, or what a bound path calls an item of a list. */
const POSITION = /\.(\$[^.]*|\d+)|\d+/g;

export function identityOf(tag: string, attribute: Attributes, row?: RowPlace): Identity {
  const [name, given, model] = [attribute("name"), attribute("type")?.toLowerCase() ?? null, attribute("wb-model")];
  // A kit's element writes its default type into its own attribute, which the markup does not have.
  const type = tag.includes("-") && (given === "text" || given === "button") ? null : given;
  const isControl =
    /^(input|select|textarea)$/.test(tag) || model !== null || (tag.includes("-") && (name ?? type) !== null);
  if (row === "top" && !isControl) return { isControl, names: [], kind: null };

  const names = [attribute("id"), name, model?.replace(COMPONENT, "")].map((text) => {
    const lasting = text?.replace(DOM_ID, "$1");
    // When a row is removed, items[1] becomes items[0] and is still the same field.
    return (row ? lasting?.replace(POSITION, "#") : lasting) || null;
  });
  if (!isControl) return { isControl, names, kind: type };
  if (type === "checkbox" || type === "radio") return { isControl, names, kind: `${type} ${attribute("value")}` };
  // A field may reveal its password. Without a name, nothing says that the text field is that same one.
  const mayReveal = type === "password" && names.some(Boolean);
  return { isControl, names, kind: mayReveal ? "text" : (type ?? "text") };
}

/** For two elements with the same tag, key and place. */
export function isSameElement(before: Identity, after: Identity): boolean {
  const isControl = before.isControl || after.isControl;
  if (before.kind !== after.kind && (isControl || (before.kind !== null && after.kind !== null))) return false;
  let hasShared = false;
  let hasOneSided = false;
  for (let at = 0; at < Math.max(before.names.length, after.names.length); at++) {
    const [was = null, is = null] = [before.names[at], after.names[at]];
    if (was === is) hasShared ||= is !== null;
    else if (was === null || is === null) hasOneSided = true;
    else return false;
  }
  // A name that comes or goes makes another control, unless a second name says that it is the same.
  return !isControl || !hasOneSided || hasShared;
}

const NAMING = ["id", "name", "wb-model", "type"];

export const bearsOnIdentity = (attribute: string) => attribute === "value" || NAMING.includes(attribute);

/** As `isSameElement`, and quick where none of the attributes that matter has changed. */
export function staysSame(tag: string, before: Attributes, after: Attributes, row?: RowPlace): boolean {
  const isKept = (name: string) => before(name) === after(name);
  if (NAMING.every(isKept) && (before("type") === null || isKept("value"))) return true;
  return isSameElement(identityOf(tag, before, row), identityOf(tag, after, row));
}
