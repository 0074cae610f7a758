// From the fields of a wb-link form to a query, and back.
import { PAGE_FIELD } from "../../../packages/protocol/frames.ts";
import { controlsOf, defaultValue, isCheckable, takesInput, typeOf, typingOf, writeValue } from "../../core.ts";
import { shownUrl } from "./history.ts";

/** The query that each body's markup, and so its fields' defaults, was rendered for. */
const renderedFor = new WeakMap([[document.body, shownUrl().searchParams]]);

export function noteRendered(): void {
  renderedFor.set(document.body, shownUrl().searchParams);
}

/** Empty filters are left out, which keeps the URL short. So is the instance's id, since URLs get shared. */
export function queryOf(form: HTMLFormElement, submitter: HTMLElement | null, isFilter: boolean): string {
  const query = new URLSearchParams();
  for (const [name, value] of new FormData(form, submitter)) {
    const text = typeof value === "string" ? value : value.name;
    if (name !== PAGE_FIELD && (text || !isFilter))
      query.append(name, isFilter ? text : text.replace(/\r?\n/g, "\r\n"));
  }
  return `${query}`;
}

/** The fields of `only`, or of every form that leads to this page. */
export function filterControls(only?: HTMLFormElement): HTMLInputElement[] {
  const isFilterForm = (form: HTMLFormElement) =>
    form.matches("[wb-link]:not([method=post i],[method=dialog i])") &&
    new URL(form.getAttribute("action") ?? "", document.baseURI).pathname === location.pathname;
  const controls = (only ? [only] : [...document.forms].filter(isFilterForm)).flatMap(controlsOf);
  return controls.filter((each) => each.hasAttribute("name") && takesInput(each)) as HTMLInputElement[];
}

/** Sets the fields that are not bound from the query. Bound ones follow the state. */
export function restoreFilters({ searchParams }: URL): void {
  for (const control of filterControls()) {
    if (typingOf(control).held !== undefined) continue;
    const { name } = control;
    const takesDefault = !searchParams.has(name) && !renderedFor.get(document.body)?.has(name);
    const values = takesDefault ? [defaultValue(control) ?? ""].flat() : searchParams.getAll(name);
    if (isCheckable(control)) control.checked = values.includes(control.value);
    else writeValue(control, typeOf(control) === "select-multiple" ? values : (values[0] ?? ""));
  }
}
