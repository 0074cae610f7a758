// Gives <html> the attributes of another page. Those that scripts added stay, since the scripts do not run again.
import type { PageData } from "../../../packages/protocol/frames.ts";
import { readPageData } from "../../core.ts";
import { parsePage } from "./parse-page.ts";

let writtenTag = readPageData(document)?.htmlTag;

export function prepareRoot(fresh: HTMLElement, { htmlTag }: PageData): () => void {
  const written = parsePage(writtenTag ?? "").documentElement;
  const boundBy = (prefix: string) =>
    [written, fresh]
      .flatMap((element) => element.getAttributeNames())
      .flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));
  const changed = [...written.getAttributeNames(), ...fresh.getAttributeNames()].filter(
    (name) => written.getAttribute(name) !== fresh.getAttribute(name),
  );
  const changedClasses = [...written.classList, ...fresh.classList].filter(
    (name) => written.classList.contains(name) !== fresh.classList.contains(name),
  );

  return () => {
    const root = document.documentElement;
    writtenTag = htmlTag;
    for (const name of ["lang", "dir", ...changed.filter((name) => name !== "class"), ...boundBy("wb-attr-")]) {
      const attribute = fresh.getAttributeNode(name);
      if (attribute) root.setAttributeNode(attribute.cloneNode() as Attr);
      else root.removeAttribute(name);
    }
    for (const name of [...changedClasses, ...boundBy("wb-class-")]) {
      root.classList.toggle(name, fresh.classList.contains(name));
    }
    if (!root.className && !fresh.hasAttribute("class")) root.removeAttribute("class");
  };
}
