// The elements of HTML, and the attributes that each has beside the global ones.
import type { Html } from "../../values/markup.ts";
import type {
  Absent,
  Flags,
  GlobalAttributes,
  Optional,
  Suggested,
  Text,
  Texts,
  Worded,
  Words,
} from "./attribute-types.ts";
import type { Child } from "./element.ts";
import type { ReactSpelt } from "./react-types.ts";

type Target = Suggested<"_self" | "_blank" | "_parent" | "_top">;
type FormMethod = Words<"get post dialog GET POST">;
type Encoding = "application/x-www-form-urlencoded" | "multipart/form-data" | "text/plain";
type InputType =
  | Words<"button checkbox color date datetime-local email file hidden image month number password radio range reset">
  | Words<"search submit tel text time url week">;
type ControlValue = string | number | bigint | boolean | null | undefined;
type Choices = readonly (string | number | bigint)[];
type PlainText = ControlValue | readonly PlainText[];

type Fetches = Texts<"referrerpolicy"> &
  Optional<{ crossorigin: true | "" | "anonymous" | "use-credentials"; fetchpriority: "high" | "low" | "auto" }>;
type Lazy = Optional<{ loading: "lazy" | "eager" }>;
type Sized = Texts<"width height">;
type Link = Texts<"href hreflang ping referrerpolicy rel type"> & Optional<{ target: Target; download: Text | true }>;
type Field = Texts<"form name"> & Flags<"disabled">;
type Typed = Texts<"dirname maxlength minlength placeholder"> & Worded<"autocomplete"> & Flags<"readonly required">;
type Submits = Texts<"formaction popovertarget"> &
  Flags<"formnovalidate"> &
  Optional<{
    formenctype: Encoding;
    formmethod: FormMethod;
    formtarget: Target;
    popovertargetaction: "show" | "hide" | "toggle";
  }>;
type Media = Fetches & Texts<"src preload controlslist"> & Flags<"autoplay controls loop muted disableremoteplayback">;
type Cell = Texts<"colspan rowspan headers">;
type Edit = Texts<"cite datetime">;

interface Controlled<Value = ControlValue> {
  /** What the control shows. `undefined` leaves it to the user. */
  value?: Value;
}

interface Editable extends Controlled {
  /** What the control starts with. After that it is the user's. */
  defaultValue?: Text | Absent;
}

interface OwnAttributes {
  a: Link;
  area: Link & Texts<"alt coords shape">;
  audio: Media;
  base: Texts<"href"> & Optional<{ target: Target }>;
  blockquote: Texts<"cite">;
  button: Field & Submits & Texts<"value command commandfor"> & Optional<{ type: "submit" | "button" | "reset" }>;
  canvas: Sized;
  col: Texts<"span">;
  colgroup: Texts<"span">;
  data: Texts<"value">;
  del: Edit;
  details: Texts<"name"> & Flags<"open">;
  dialog: Flags<"open"> & Optional<{ closedby: "any" | "closerequest" | "none" }>;
  embed: Sized & Texts<"src type">;
  fieldset: Field;
  form: Texts<"accept-charset action name rel"> &
    Worded<"autocomplete"> &
    Flags<"novalidate"> &
    Optional<{ enctype: Encoding; method: FormMethod; target: Target }>;
  html: Texts<"xmlns">;
  iframe: Sized &
    Lazy &
    Texts<"allow name referrerpolicy src"> &
    Flags<"allowfullscreen"> &
    Optional<{ sandbox: string | true; srcdoc: Html }>;
  img: Sized & Lazy & Fetches & Texts<"alt decoding sizes src srcset usemap"> & Flags<"ismap">;
  input: Field &
    Typed &
    Submits &
    Sized &
    Editable &
    Texts<"accept alt list max min pattern size src step"> &
    Flags<"checked defaultChecked multiple"> &
    Optional<{ type: Suggested<InputType>; capture: true | "user" | "environment"; webkitdirectory: true }>;
  ins: Edit;
  label: Texts<"for">;
  li: Texts<"value">;
  link: Fetches &
    Texts<"as blocking color href hreflang imagesizes imagesrcset integrity media rel sizes type"> &
    Flags<"disabled">;
  map: Texts<"name">;
  meta: Texts<"charset content http-equiv media name">;
  meter: Texts<"high low max min optimum value">;
  object: Sized & Texts<"data form name type">;
  ol: Texts<"start type"> & Flags<"reversed">;
  optgroup: Texts<"label"> & Flags<"disabled">;
  option: Texts<"label"> & Flags<"disabled selected"> & { value?: ControlValue };
  output: Texts<"for form name">;
  progress: Texts<"max value">;
  q: Texts<"cite">;
  script: Fetches & Texts<"blocking integrity src type"> & Flags<"async defer nomodule">;
  select: Field &
    Controlled<ControlValue | Choices> &
    Optional<{ defaultValue: Text | Choices }> &
    Texts<"size"> &
    Worded<"autocomplete"> &
    Flags<"multiple required">;
  slot: Texts<"name">;
  source: Sized & Texts<"media sizes src srcset type">;
  style: Texts<"blocking media">;
  td: Cell;
  template: Optional<{ shadowrootmode: "open" | "closed" }>;
  textarea: Field & Typed & Editable & Texts<"cols rows wrap">;
  th: Cell & Texts<"abbr"> & Optional<{ scope: "row" | "col" | "rowgroup" | "colgroup" }>;
  time: Texts<"datetime">;
  track: Texts<"kind label src srclang"> & Flags<"default">;
  video: Media & Sized & Texts<"poster"> & Flags<"playsinline disablepictureinpicture">;
}

type PlainTag =
  | Words<"abbr address article aside b bdi bdo body br caption cite code datalist dd dfn div dl dt em figcaption figure">
  | Words<"footer h1 h2 h3 h4 h5 h6 head header hgroup hr i kbd legend main mark menu nav noscript p picture pre rp rt">
  | Words<"ruby s samp search section selectedcontent small span strong sub summary sup table tbody tfoot thead title">
  | Words<"tr u ul var wbr">;

/** The elements that do not take just any child. Code needs `raw`. */
type Content = Record<Words<"area base br col embed hr img input link meta source track wbr">, never> &
  Record<"textarea" | "title", PlainText> &
  Record<"script" | "style", Html | Absent | readonly (Html | Absent)[]>;

/** It has a name of its own so that errors print that. */
type Attributes<Tag> = GlobalAttributes &
  ReactSpelt<GlobalAttributes> &
  (Tag extends keyof OwnAttributes ? OwnAttributes[Tag] & ReactSpelt<OwnAttributes[Tag]> : unknown) & {
    children?: Tag extends keyof Content ? Content[Tag] : Child;
  };

export type HtmlElements = { [Tag in keyof OwnAttributes | PlainTag]: Attributes<Tag> };
