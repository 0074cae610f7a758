// Which element may stand in which. The first render is parsed by the browser and later ones are built node by node,
// so markup that the parser would rearrange would give two different pages.

const names = (list: string) => new Set(list.split(" "));

const HEADINGS = "h1 h2 h3 h4 h5 h6";
const IS_HEADING = names(HEADINGS);
const BLOCKS = `article aside blockquote center dd details dir dl dt fieldset figcaption figure footer form header hgroup hr li listing main menu nav ol plaintext pre section summary table ul xmp ${HEADINGS}`;
const ENDS_P = names(`address dialog div p search ${BLOCKS}`);
/** Inside these, a start tag ends no <p>, <a> or <button> that is open outside. */
const SCOPES = "applet caption marquee object td th";
const STARTS_SCOPE = names(`${SCOPES} table desc foreignobject title mi mo mn ms mtext`);
const FORGETS_LINK = names(SCOPES);
/** Inside these, a list item ends none that is open outside. */
const SHIELDS_ITEM = names(`${BLOCKS} ${SCOPES} button select desc foreignobject title mi mo mn ms mtext`);
/** These end SVG and MathML, or are written with no end tag, which there would leave them open. */
const LEAVES_FOREIGN = names(
  `area base col input link source track wbr b big blockquote body br center code dd div dl dt em embed head hr i img li listing menu meta nobr ol p pre ruby s small span strong strike sub sup table tt u ul var ${HEADINGS}`,
);
const HOLDS_HTML = { svg: names("desc foreignobject title"), math: names("mi mo mn ms mtext") };
const RUBY_PARTS = names("rb rp rt");
const HAS_OPTIONAL_END = names("dd dt li optgroup option p rb rp rt rtc");

const ONLY_CHILDREN = new Map(
  Object.entries({
    html: "head body",
    head: "base link meta noscript script style template title",
    table: "caption colgroup thead tbody tfoot script style template",
    thead: "tr script style template",
    tbody: "tr script style template",
    tfoot: "tr script style template",
    tr: "td th script style template",
    colgroup: "col template",
    basefont: "",
    bgsound: "",
    keygen: "",
    param: "",
  }).map(([parent, children]) => [parent, names(children)]),
);
const NEEDS_PARENT = names(
  "html head body caption colgroup col thead tbody tfoot tr td th frame frameset image plaintext",
);
const CURES: Readonly<Record<string, string>> = {
  "table tr": "Put a <tbody> around the rows.",
  "table col": "Put a <colgroup> around the columns.",
  "table form": "Put the form around the table, or inside a cell.",
};

type Foreign = keyof typeof HOLDS_HTML | undefined;

const known = new Map<string, Nesting>();

/** A place in a document, as far as the parser cares. Equal ones are one object. */
export class Nesting {
  /** Inside something that is not known, where any element may be right. */
  static readonly ANYWHERE = Nesting.#of("", undefined, []);
  static readonly BODY = Nesting.#of("body", undefined, []);

  readonly parent: string;
  /** What its children are, if not HTML. */
  readonly #foreign: Foreign;
  /** The open elements that some start tag would end or clash with. */
  readonly #open: readonly string[];

  private constructor(parent: string, foreign: Foreign, open: readonly string[]) {
    this.parent = parent;
    this.#foreign = foreign;
    this.#open = open;
  }

  static #of(parent: string, foreign: Foreign, open: readonly string[]): Nesting {
    const name = `${parent} ${foreign} ${open}`;
    const nesting = known.get(name) ?? new Nesting(parent, foreign, open);
    if (known.size < 10_000) known.set(name, nesting);
    return nesting;
  }

  get takesText(): boolean {
    return !!this.#foreign || !ONLY_CHILDREN.has(this.parent);
  }

  /** The place inside an element that stands here. Throws if the parser would not leave it here. */
  enter(written: string): Nesting {
    const tag = written.toLowerCase();
    const clash = this.#clashOf(tag);
    if (clash) {
      const cure =
        CURES[`${clash} ${tag}`] ??
        (/^(html|head|body)$/.test(tag)
          ? "The document itself belongs in a layout."
          : "Use another element for one of them.");
      throw new TypeError(`<${written}> cannot be inside <${clash}>: the browser would rearrange them. ${cure}`);
    }
    const foreign = tag === "svg" || tag === "math" ? tag : this.#foreign;
    if (foreign && !HOLDS_HTML[foreign].has(tag)) return Nesting.#of(tag, foreign, this.#open);
    const stays = (open: string) => {
      if (open === "form") return true;
      if (open === "a") return !FORGETS_LINK.has(tag);
      if (open === "li" || open === "dd" || open === "dt") return !SHIELDS_ITEM.has(tag);
      return !STARTS_SCOPE.has(tag) && !(open === "p" && tag === "button");
    };
    const added = /^(a|button|dd|dt|form|li|nobr|p|ruby|select)$/.test(tag) ? [tag] : [];
    return Nesting.#of(tag, undefined, [...new Set([...this.#open.filter(stays), ...added])].sort());
  }

  #clashOf(tag: string): string | undefined {
    const { parent } = this;
    const open = (...tags: string[]) => tags.find((each) => this.#open.includes(each));
    if (this.#foreign) {
      // The parser would make it an unknown element of the language around it.
      const isOtherRoot = this.#foreign === "svg" ? tag === "math" : tag === "svg" && parent !== "annotation-xml";
      return isOtherRoot || LEAVES_FOREIGN.has(tag) ? parent : undefined;
    }
    const only = ONLY_CHILDREN.get(parent);
    if (only) return only.has(tag) ? undefined : parent;
    if (NEEDS_PARENT.has(tag)) return parent || undefined;
    if (ENDS_P.has(tag) && open("p")) return "p";
    if (IS_HEADING.has(tag)) return IS_HEADING.has(parent) ? parent : undefined;
    if (tag === "dd" || tag === "dt") return open("dd", "dt");
    if (tag === "input" || tag === "textarea" || tag === "select") return open("select");
    if (tag === "option" || tag === "optgroup" || (tag === "hr" && open("select"))) {
      const isEnded = open("select") ? HAS_OPTIONAL_END.has(parent) : parent === "option";
      return isEnded && !(tag === "option" && parent === "optgroup") ? parent : undefined;
    }
    if (parent === "rtc" && (tag === "rp" || tag === "rt")) return undefined;
    if (RUBY_PARTS.has(tag) || tag === "rtc") return open("ruby") && HAS_OPTIONAL_END.has(parent) ? parent : undefined;
    return /^(a|button|form|li|nobr)$/.test(tag) ? open(tag) : undefined;
  }
}
