import { abandon } from "../abandon.ts";
import { Html } from "../markup.ts";
import { checkNestedLists } from "../to-json.ts";
import { compileTemplate, type Template } from "./compile.ts";
import { gathered } from "./slots.ts";

const asContent = new WeakMap<TemplateStringsArray, Template>();
const asAttributes = new WeakMap<TemplateStringsArray, Template>();

/**
 * Builds markup. Each value is escaped for the place where it lands, and one that cannot be made safe there throws.
 *
 * @example
 * html`<a href="${user.site}">${user.name}</a>`
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  // Filling it in may run a function component, and so another template.
  const outer = gathered.islands;
  gathered.islands = undefined;
  try {
    for (const value of values) checkNestedLists(value, "html: the list");
    const text = compiled(asContent, strings, false)(values);
    return new Html(text, () => compiled(asAttributes, strings, true)(values), gathered.islands);
  } catch (error) {
    throw abandon(values, error);
  } finally {
    gathered.islands = outer;
  }
}

function compiled(cache: typeof asContent, strings: TemplateStringsArray, insideTag: boolean): Template {
  let template = cache.get(strings);
  if (!template) {
    if (!Array.isArray(strings?.raw)) {
      throw new TypeError("html is a template tag: write html`<p>...</p>`. For markup in a string, use raw().");
    }
    template = compileTemplate(strings, insideTag);
    cache.set(strings, template);
  }
  return template;
}
