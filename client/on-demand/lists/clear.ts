import { ROW, ROWS } from "../../core.ts";

/** Where the rows are all that their parent holds, one change, and so one record for the observer, removes them. */
export function clearAtOnce(template: Element): void {
  const parent = template.parentNode as ParentNode;
  const others = [...parent.childNodes].filter((node) => !node[ROW]);
  const ownCount = template[ROWS]?.().length ?? 0;
  const isAlone = others.every((node) => node === template || node instanceof Text);
  if (isAlone && others.length + ownCount === parent.childNodes.length) parent.replaceChildren(...others);
}
