// Every wb- attribute, for editor help and the checks in development. A name that ends in "-" takes a suffix.
import type { BindingAttribute } from "./bindings.ts";

const BINDINGS: Record<BindingAttribute, string> = {
  "wb-text": "Shows the value at this path as text.",
  "wb-html": "Shows the value at this path as markup, morphed in. It is not escaped.",
  "wb-attr-": "Sets this attribute from the value at a path. False and null remove it.",
  "wb-class-": "Turns this class on or off by the value at a path.",
  "wb-value": "Shows the value at this path in a control, one way.",
  "wb-model": 'Ties a control to this path, both ways. The path must be in "writable".',
  "wb-if": "On a <template>: shows its content while the value at this path is truthy.",
  "wb-each": 'On a <template>: shows its content for each item, as in "todo in todos".',
};

export const VOCABULARY = {
  ...BINDINGS,
  "wb-by": "With wb-each: the field that identifies a row.",
  "wb-on-": "Calls these methods, separated by spaces, on this event.",
  "wb-do-": "Runs DOM actions in the browser at once, on this event.",
  "wb-optimistic": "Beside wb-on-: DOM actions that run at once, and are undone when the call is answered.",
  "wb-args-": "Beside wb-on- for this event: JSON that is sent as req.args.",
  "wb-prevent": "Prevents the browser's default for the events that this element handles.",
  "wb-stop": "Keeps events from the wb-on- and wb-do- handlers further out.",
  "wb-key": "Gives req.key. In a row it defaults to the row's key.",
  "wb-keys": 'The keys that a keyboard event must be, such as "Enter Ctrl+k".',
  "wb-debounce": "Sends an event once none has followed for this many milliseconds.",
  "wb-throttle": "Sends at most one event in this many milliseconds, and always the last.",
  "wb-confirm": "Asks this question before the event is handled.",
  "wb-reset": "On a form: empties it as it is submitted, and brings the text back if that is refused.",
  "wb-channel": "The channel for the built-in sub, unsub and pub.",
  "wb-method": "The method for the built-in pub.",
  "wb-changes-on": "On a custom control: the events, separated by spaces, that count as its input and change.",
  "wb-ignore": "Leaves the content of this element alone.",
  "wb-hook": "Mounts the hook of this name, given to Wirebind.hook.",
  "wb-link": "On a link or a GET form: navigates without a full load.",
  "wb-cancel": "On a button: cancels its form's upload.",
  "wb-long-list": "Written by <LongList>, on the element that holds its rows.",
} as const;
