// How a key press is spelt, in `wb-keys` and in `req.pressed`.

const MODIFIERS = ["Ctrl", "Alt", "Meta", "Shift"];

/** Some keyboards give a no-break space, and `wb-keys` can hold no kind of space. */
const nameOf = (key: string) => key.replace(/\s/, "Space");

/** The Enter that ends a composition is not a command. Safari marks it only by this key code. */
const isComposing = (event: KeyboardEvent) => event.isComposing || event.keyCode === 229;

const isHeld = (event: KeyboardEvent, modifier: string) => event[`${modifier.toLowerCase()}Key` as "altKey"];

/** Undefined for an event that is no key press. */
export function pressOf(event: KeyboardEvent): string | undefined {
  if (!(event instanceof KeyboardEvent) || !event.key || isComposing(event)) return undefined;
  const press = [...MODIFIERS.filter((modifier) => isHeld(event, modifier)), nameOf(event.key)].join("+");
  // Whether a character needs Shift depends on the keyboard.
  return press.replace(/^Shift\+(?=.$)/, "");
}

export const keysOf = ({ type }: Event, element: Element) =>
  type.startsWith("key") && element.getAttribute("wb-keys")?.toLowerCase().split(/\s+/);

export function matchesKeys(event: Event, element: Element): boolean {
  const keys = keysOf(event, element);
  return !keys || keys.some((name) => isPress(event as KeyboardEvent, name, element));
}

/** Whether the event is the key that `name` spells, such as "enter" or "ctrl+k". */
function isPress(event: KeyboardEvent, name: string, element: Element): boolean {
  const { key = "", target } = event;
  const parts = name.split(/\+(?=.)/);
  const isCharacter = key.length === 1;
  if (isComposing(event)) return false;
  // A shortcut of an ancestor must not swallow what is typed into a field.
  if (isCharacter && parts.length === 1 && target !== element && (target as Element).matches(":read-write")) {
    return false;
  }
  return (
    parts.pop() === nameOf(key).toLowerCase() &&
    MODIFIERS.every((modifier) =>
      parts.includes(modifier.toLowerCase())
        ? isHeld(event, modifier)
        : !isHeld(event, modifier) || (isCharacter && modifier === "Shift"),
    )
  );
}
