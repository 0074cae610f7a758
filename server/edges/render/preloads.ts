// Names the scripts that a page needs beside the client, so that the browser fetches them all at once.
import { isMap } from "../../../packages/protocol/json.ts";
import { type PartName, partOfAttribute } from "../../../packages/protocol/parts.ts";
import type { TemplateElement, View } from "../../../packages/protocol/view.ts";
import { attributeOf, type Token } from "../../values/html/scan.ts";
import { clientVersion } from "../http/client-script.ts";

export function partsOfMarkup(tokens: readonly Token[]): PartName[] {
  const partOf = (tag: Token & { kind: "open" }, name: string) =>
    (name.startsWith("wb-") && partOfAttribute(name, attributeOf(tag, name) ?? "")) || [];
  const named = tokens.flatMap((token) =>
    token.kind === "open" ? token.attributes.flatMap(({ name }) => partOf(token, name)) : [],
  );
  return [...new Set(named)];
}

export function partsOfView({ t: templates }: View): PartName[] {
  const parts: PartName[] = ["view"];
  const visit = ({ a: names, s: slots }: TemplateElement) => {
    for (const name of names) {
      const part = partOfAttribute(name, "");
      if (part) parts.push(part);
    }
    for (const slot of slots) if (isMap(slot) && "e" in slot) visit(slot as TemplateElement);
  };
  Object.values(templates).forEach(visit);
  return parts;
}

/** The URLs are those that the client imports. */
export function preloadsOf(parts: readonly PartName[], basePath: string): string {
  let links = "";
  for (const part of new Set(parts)) {
    links += `<link rel="modulepreload" href="${basePath}/_wb/${part}.js?v=${clientVersion}#0">`;
  }
  return links;
}
