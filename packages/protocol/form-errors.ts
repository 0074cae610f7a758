// Which control a message is for, and what `$form` holds. A form's answer is shown by the client, or by the server.
export type FieldErrors = readonly (readonly [path: string, message: string])[];

/** On a control that the server has filled with what was typed: what its markup held before. */
export const FORMER_DEFAULT = "wb-default";
/** On a form that has come back refused: its errors, as JSON. */
export const RETURNED = "wb-returned";
/** The element for messages that no binding shows. */
export const UNSHOWN = "wb-errors";

/** An error about "tags.0" belongs to the control "tags[]", and one about "address" to "address[city]" too. */
export const belongs = (path: string, name: string) => `${path}.`.startsWith(`${name}.`) || name.startsWith(`${path}.`);

/** Errors go by their whole path. A group without a message of its own shows the first from inside it. */
export function toFormValue(shown: FieldErrors) {
  const errors = new Map(shown);
  for (const [path, message] of shown) {
    const steps = path.split(".");
    for (let length = 0; length < steps.length; length++) {
      const group = steps.slice(0, length).join(".");
      if (!errors.has(group)) errors.set(group, message);
    }
  }
  const messages = [...new Set(shown.map(([, message]) => message))];
  return { errors: Object.fromEntries(errors), messages, error: shown.find(([path]) => !path)?.[1] ?? null };
}
