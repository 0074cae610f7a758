// The first render of a page's views.
import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import type { PartName } from "../../../packages/protocol/parts.ts";
import { MARKUP, VIEW_KEY, type View } from "../../../packages/protocol/view.ts";
import type { Markup } from "../../features/jsx/nodes.ts";
import { HtmlWriter, withIslands } from "../../features/jsx/to-html.ts";
import type { Stage } from "../../features/views/stage.ts";
import { BadResult } from "../../platform/errors.ts";
import { scan } from "../../values/html/scan.ts";
import { addBasePath } from "./base-path.ts";
import { compileMarkup } from "./fill.ts";
import { readContent, toPosting } from "./live-form.ts";
import { needsPageField, pageField } from "./page-field.ts";
import { parse } from "./parse.ts";
import type { FormRendering } from "./parts.ts";
import { partsOfMarkup, partsOfView } from "./preloads.ts";

const [START, END] = [`<!--${MARKUP}-->`, `<!--/${MARKUP}-->`];

/** The HTML of each island, the browser's state without the values that this HTML holds, and the scripts for both. */
export function serveViews(
  stage: Stage,
  shown: JsonMap,
  pageId: string | undefined,
  basePath: string,
  forms: FormRendering,
) {
  const rendering = { values: [shown], depth: 0, pageId, ...forms };
  const served = new Set<Markup>();
  const parts = new Set<PartName>();

  /** Undefined for markup that would not stay where it is put. That is left to the client, as `wb-html` is. */
  function fill(text: string, ancestors: readonly string[], key: Json | undefined): string | undefined {
    const place = {
      ancestors: ["html", "body", ...ancestors].map((name) => ({ name, attributes: [] })),
      isQuirky: false,
    };
    try {
      const parsed = parse(addBasePath(text, basePath), place);
      for (const part of partsOfMarkup(parsed.tokens)) parts.add(part);
      return parsed.misfit || parsed.unclosed || parsed.implied
        ? undefined
        : compileMarkup(parsed, true)({ ...rendering, key });
    } catch (error) {
      if (error instanceof BadResult) return undefined;
      throw error;
    }
  }

  const writer = new HtmlWriter({
    markup(node, ancestors, islands, key) {
      parts.add("morph");
      const filled = fill(node.text, ancestors, key);
      if (filled === undefined) return START + END;
      served.add(node);
      return START + (node.islands ? withIslands(filled, islands(), true) : filled) + END;
    },
    liveForm: (startTag, inner, key) => toPosting(startTag, readContent(scan(inner)), { ...rendering, key }),
    formEnd: (form) => (needsPageField(form) ? pageField(rendering) : ""),
  });
  const islands = stage.tree?.items.map((island) => writer.content(island)) ?? [];
  const state = { ...shown, ...stage.snapshot(served) };
  const view = state[VIEW_KEY] as View | undefined;
  return { islands, state, parts: [...(view ? partsOfView(view) : []), ...parts] };
}
