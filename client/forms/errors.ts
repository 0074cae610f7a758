// Shows why a form was refused: as `$form.errors`, as aria-invalid, and at its top where nothing else shows it.
import { toSteps } from "../../packages/protocol/fields.ts";
import { belongs, toFormValue } from "../../packages/protocol/form-errors.ts";
import { now, typingOf } from "../controls/typing.ts";
import { controlsOf, formOf } from "../controls/value.ts";
import { setFormValue } from "./form-value.ts";
import { isShown, remark } from "./remarks.ts";

/** The path of each of a form's named controls at one moment. */
export type Paths = ReadonlyMap<Element, string>;

interface Standing {
  /** The server's last message for each field, by path. "" is the form as a whole. */
  errors: [path: string, message: string][];
  /** What those paths meant. */
  paths: Paths;
  /** Why its last submit failed, if no field's error says so. */
  reason?: string | undefined;
  /** A submit has failed, so every error shows. */
  wasSubmitted: boolean;
  /** Only edits after this count as touching a field. */
  cleanAt: number;
  /** The controls that were marked invalid here. */
  marked: Element[];
}

export interface Verdict {
  /** Absent when the call succeeded, or failed for another `reason`. */
  readonly fields?: Readonly<Record<string, string>> | undefined;
  readonly reason?: string | undefined;
  /** The user pressed something, and so is to see every error. */
  readonly isSubmit: boolean;
  readonly madeAt: number;
  /** As they were when the call was made. */
  readonly paths?: Paths;
}

const ITEM = ":not([type=checkbox],[type=radio],[type=file],[multiple],:disabled)";

const standings = new WeakMap<Element, Standing>();
const saidBy = new WeakMap<Element, Verdict["fields"]>();
/** The forms that have something to say. */
const refused = new Set<Element>();

export function pathsOf(form: Element): Paths {
  const named = controlsOf(form).filter((each) => each.getAttribute("name") && !each.matches("fieldset,output,button"));
  // Typed fields that share a name are the items of its list. Boxes and multi-selects give only those that are chosen.
  const lists = new Map<string | null, Element[]>();
  for (const control of named.filter((each) => each.matches(ITEM))) {
    const name = control.getAttribute("name");
    if (!lists.get(name)?.push(control)) lists.set(name, [control]);
  }
  return new Map(
    named.map((control) => {
      const name = control.getAttribute("name") as string;
      const items = (control.matches(ITEM) && lists.get(name)) || [];
      return [
        control,
        [...toSteps(name).filter(Boolean), ...(items.length > 1 ? [items.indexOf(control)] : [])].join("."),
      ];
    }),
  );
}

/** The errors of all fields as one text, for where no field shows its own. */
export const reasonIn = (fields: Readonly<Record<string, string>>) => [...new Set(Object.values(fields))].join(" ");

/** Takes the server's answer to one of the form's calls. */
export function showVerdict(form: Element, { fields, reason, isSubmit, madeAt, paths = pathsOf(form) }: Verdict): void {
  const standing = standingOf(form);
  if (!reason) Object.assign(standing, { errors: Object.entries(fields ?? {}), paths });
  followRows(form, standing);
  const editedSince = [...standing.paths.keys()].filter((control) => typingOf(control).editedAt > madeAt);
  for (const control of editedSince) if (!isCheckedWhileTyping(form, control)) forget(standing, control);
  // Typing on takes a field's error away, but the user must still learn that the submit was refused.
  const isSilent = fields && standing.errors.length === 0;
  if (isSubmit) standing.reason = isSilent ? reasonIn(fields) : reason;
  if (isSubmit && !reason) standing.wasSubmitted = !!fields;
  if (isSubmit && !reason && !fields) standing.cleanAt = madeAt;
  show(form, standing);
  if (!isSubmit || reason || editedSince.length > 0) return;
  // A hidden or disabled control takes no focus.
  for (const control of standing.marked) {
    (control as HTMLElement).focus();
    if (control.matches(":focus-within")) return;
  }
}

/** Takes the answer to a call of an element inside the form. It replaces only what that element's last call said. */
export function showVerdictOn(element: Element, form: Element, fields: Verdict["fields"]): void {
  const former = saidBy.get(element);
  if (!former && !fields) return;
  saidBy.set(element, fields);
  const standing = standingOf(form);
  followRows(form, standing);
  const others = standing.errors.filter(([path]) => !Object.hasOwn({ ...former, ...fields }, path));
  standing.errors = [...others, ...Object.entries(fields ?? {})];
  standing.wasSubmitted ||= !!fields;
  show(form, standing);
}

function standingOf(form: Element): Standing {
  const standing = standings.get(form) ?? { errors: [], paths: new Map(), wasSubmitted: false, cleanAt: 0, marked: [] };
  standings.set(form, standing);
  return standing;
}

/** The events of a control outside its form do not reach the form. */
const isCheckedWhileTyping = (form: Element, control: Element) => control.closest("form[wb-on-input]") === form;

function forget(standing: Standing, control: Element): void {
  const name = standing.paths.get(control);
  if (name !== undefined) standing.errors = standing.errors.filter(([path]) => !belongs(path, name));
}

/** An error belongs to its control, which may have gone since, or have another index now. Says whether any has. */
function followRows(form: Element, standing: Standing): boolean {
  const [before, paths] = [[...standing.paths], pathsOf(form)];
  standing.paths = paths;
  if (before.length === paths.size && before.every(([control, path]) => paths.get(control) === path)) return false;
  standing.errors = standing.errors.flatMap(([path, message]): Standing["errors"] => {
    const owners = before.filter(([, name]) => belongs(path, name));
    const [control, was] = owners.find(([each]) => paths.has(each)) ?? [];
    // A control that is made anew under its name takes the error over, unless that name says which row it is.
    if (!control || was === undefined)
      return owners.length > 0 && /(^|\.)\d+(\.|$)/.test(path) ? [] : [[path, message]];
    const [steps, old, next] = [path, was, paths.get(control) as string].map((text) => text.split(".")) as [
      string[],
      string[],
      string[],
    ];
    return [
      [
        (steps.length < old.length ? next.slice(0, steps.length) : [...next, ...steps.slice(old.length)]).join("."),
        message,
      ],
    ];
  });
  return true;
}

function show(form: Element, standing: Standing): void {
  const { paths, wasSubmitted, reason } = standing;
  const touched = [...paths].filter(([control]) => typingOf(control).editedAt > standing.cleanAt);
  const shown = standing.errors.filter(([path]) => wasSubmitted || touched.some(([, name]) => belongs(path, name)));

  for (const control of standing.marked) control.removeAttribute("aria-invalid");
  standing.marked = [...paths].flatMap(([control, name]) =>
    shown.some(([path]) => belongs(path, name)) ? control : [],
  );
  for (const control of standing.marked) control.setAttribute("aria-invalid", "true");

  const value = toFormValue(shown);
  setFormValue(form, value);
  const unshown = wasSubmitted ? value.messages.filter((message) => !isShown(form, message)) : [];
  remark(form, "alert", reason ? [reason, ...unshown] : unshown);
  refused[reason || standing.errors.length > 0 ? "add" : "delete"](form);
}

/** Runs after each update. */
export function reviewErrors(): void {
  for (const form of refused) {
    const standing = standings.get(form) as Standing;
    if (!form.isConnected) refused.delete(form);
    else if (followRows(form, standing)) show(form, standing);
  }
}

/** What the forms say about their last submits. */
export const refusals = (): string[] =>
  [...refused].flatMap((form) => {
    const { reason, errors, wasSubmitted } = standings.get(form) as Standing;
    return !form.isConnected ? [] : (reason ?? (wasSubmitted ? errors.map(([, message]) => message) : []));
  });

/** A form that is checked only on submit would go on showing the error of a field that the user is mending. */
export function forgetError(control: Element): void {
  const form = formOf(control);
  const standing = form && !isCheckedWhileTyping(form, control) && standings.get(form);
  if (!standing) return;
  forget(standing, control);
  show(form, standing);
}

document.addEventListener("reset", ({ target }) => clearErrors(target as Element));

export function clearErrors(form: Element): void {
  showVerdict(form, { isSubmit: true, madeAt: now() });
}

export function isMarked(control: Element): boolean {
  const form = formOf(control);
  return !!form && !!standings.get(form)?.marked.includes(control);
}
