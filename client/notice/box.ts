// The notice's element: how it looks, and how it stays in reach above everything else.

/** Any rule of the page for `wb-notice` or `wb-notice button` is more specific than these. */
const STYLE = `
:where(wb-notice){position:fixed;inset:auto 1rem 1rem;z-index:2147483647;display:flex;flex-wrap:wrap;align-items:center;gap:.5em .75em;box-sizing:border-box;width:fit-content;max-width:min(100% - 2rem,36rem);max-height:60vh;overflow:auto;margin:0 auto;padding:.65em 1em;border:1px solid #71717a;border-radius:8px;background:#27272a;color:#fafafa;font:15px/1.4 system-ui,sans-serif;box-shadow:0 4px 16px #0004}
:where(wb-notice) button{margin:0;padding:.25em .75em;border:1px solid #a1a1aa;border-radius:6px;background:none;color:inherit;font:inherit;cursor:pointer}
:where(wb-notice) label{display:block;flex-basis:100%;margin:0;color:inherit;font:inherit}
:where(wb-notice) textarea{display:block;box-sizing:border-box;width:100%;margin:.4em 0 0;padding:.4em;border:0;border-radius:4px;background:#fafafa;color:#18181b;font:inherit}
@media print{:where(wb-notice){display:none}}`;

// A Content-Security-Policy forbids a <style>, but not a sheet that a script makes.
const sheet = new CSSStyleSheet();
sheet.replaceSync(STYLE);

export const box = document.createElement("wb-notice");
box.setAttribute("role", "alert");
box.popover = "manual";

/** All that is outside the topmost modal dialog is inert. With none open, it goes outside the body, which gets replaced. */
function place(): void {
  const modals = [...document.querySelectorAll("dialog:modal")];
  // A point on the backdrop belongs to the topmost one, whatever their order in the document.
  const topmost = modals.length > 1 ? document.elementFromPoint(0, 0)?.closest("dialog:modal") : undefined;
  const home = topmost ?? modals.at(-1) ?? document.documentElement;
  if (box.parentNode === home) return;
  home.append(box);
  box.showPopover?.();
}

const observer = new MutationObserver(place);

export function create(tag: string, properties: object, ...children: (Node | string)[]): HTMLElement {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function show(kind: string, content: readonly Element[]): void {
  if (!document.adoptedStyleSheets.includes(sheet))
    document.adoptedStyleSheets = [sheet, ...document.adoptedStyleSheets];
  box.dataset.kind = kind;
  box.replaceChildren(...content);
  place();
  observer.observe(document, { subtree: true, childList: true, attributeFilter: ["open"] });
}

export function hide(): void {
  observer.disconnect();
  box.remove();
}
