// The types of what attributes.ts reads, and the attributes that every element has.
import type { Handler } from "../../core/methods/handler.ts";
import type { DomAction } from "../../values/dom/trees.ts";
import type { Html } from "../../values/markup.ts";
import type { NoPath, Path } from "../../values/paths.ts";

/** What leaves an attribute out. */
export type Absent = false | null | undefined;
export type Text = string | number | bigint | Html | URL;
/** Only its truthiness counts. A path from `$` would always be true. */
export type Condition = string | number | bigint | boolean | null | undefined | NoPath;
/** Editors offer these words, and any other string passes. */
export type Suggested<Known> = Known | (string & {});

export type Optional<Table> = { [Name in keyof Table]?: Table[Name] | Absent };
export type Texts<Names extends string> = { [Name in Words<Names>]?: Text | Absent };
/** True and false are written as the attribute's own words for them. */
export type Worded<Names extends string> = { [Name in Words<Names>]?: Text | true | Absent };
export type Flags<Names extends string> = { [Name in Words<Names>]?: Condition };

/** The words of a text. It keeps long lists of names short. */
export type Words<List extends string, Found extends string = never> = List extends `${infer Word} ${infer Rest}`
  ? Words<Rest, Found | Word>
  : Found | List;

export type ClassValue =
  | string
  | 0
  | boolean
  | null
  | undefined
  | readonly ClassValue[]
  | ReadonlySet<string>
  | (NoPath & { readonly [name: string]: Condition });

export type StyleValue = string | Html | Absent | (NoPath & { readonly [property: string]: Text | Absent });

type Scalar = string | number | boolean | null;
type Binding<Value = unknown> = Path<Value> | string;
type Spelt = boolean | "true" | "false";

type EventName =
  | Words<"Click DblClick AuxClick ContextMenu Wheel Scroll ScrollEnd Focus Blur FocusIn FocusOut">
  | Words<"Input BeforeInput Change Submit Reset Invalid Select SelectionChange Search FormData Copy Cut Paste">
  | Words<"Toggle BeforeToggle BeforeMatch Cancel Close Command FullscreenChange SlotChange Load Error Abort">
  | Words<"Play Playing Pause Ended Seeking Seeked Waiting Stalled Suspend Emptied Progress CanPlay CanPlayThrough">
  | Words<"LoadStart LoadedData LoadedMetadata TimeUpdate DurationChange RateChange VolumeChange CueChange Resize Drop">
  | `Key${"Down" | "Up" | "Press"}`
  | `${"Mouse" | "Pointer"}${"Down" | "Up" | "Move" | "Enter" | "Leave" | "Over" | "Out"}`
  | `${"Got" | "Lost"}PointerCapture`
  | "PointerCancel"
  | `Touch${"Start" | "Move" | "End" | "Cancel"}`
  | `Drag${"" | "Start" | "End" | "Enter" | "Leave" | "Over"}`
  | `Composition${"Start" | "Update" | "End"}`
  | `Animation${"Start" | "Iteration" | "End" | "Cancel"}`
  | `Transition${"Run" | "Start" | "End" | "Cancel"}`;

type Events = { [Name in EventName | "DoubleClick" | "Visible" as `on${Name}`]?: Handler };
/** Code for the browser, which needs `raw`. */
type InlineCode = { [Name in EventName as `on${Lowercase<Name>}`]?: Html | Absent };

// TypeScript lets any name with a hyphen pass, so these tables check values and feed editors, but find no misspelt name.
interface WirebindAttributes {
  "wb-model": Binding<Scalar | undefined | readonly Scalar[]>;
  "wb-text": Binding;
  "wb-html": Binding;
  "wb-value": Binding;
  "wb-if": Binding;
  "wb-each": string;
  "wb-by": string;
  "wb-key": Text;
  "wb-keys": string;
  "wb-debounce": number | string;
  "wb-throttle": number | string;
  "wb-confirm": Text;
  /** DOM actions that run at once, and are undone when the call is answered. */
  "wb-optimistic": DomAction | readonly (DomAction | Absent)[];
  "wb-channel": string;
  "wb-method": Handler | string;
  "wb-hook": string;
  "wb-changes-on": string;
  "wb-link": true | string;
  "wb-prevent": true | string;
  "wb-stop": true | string;
  "wb-ignore": true | "";
  "wb-cancel": true | "";
}

type WirebindEvents = { [Name in EventName | "Visible" as `wb-on-${Lowercase<Name>}`]?: Handler | string } & {
  [Name in EventName as `wb-do-${Lowercase<Name>}`]?: DomAction | readonly DomAction[];
};

type HtmxAttributes =
  Texts<`hx-${Words<"get post put patch delete target select swap trigger include indicator confirm">}`>;

type AriaName =
  | Words<"activedescendant atomic autocomplete busy checked colcount colindex colspan controls current describedby">
  | Words<"description details disabled errormessage expanded flowto haspopup hidden invalid keyshortcuts label">
  | Words<"labelledby level live modal multiline multiselectable orientation owns placeholder posinset pressed readonly">
  | Words<"relevant required roledescription rowcount rowindex rowspan selected setsize sort valuemax valuemin">
  | Words<"valuenow valuetext">;

/** Of HTML and SVG elements alike. */
export interface CommonAttributes
  extends Events,
    InlineCode,
    WirebindEvents,
    HtmxAttributes,
    Optional<WirebindAttributes>,
    Optional<Record<`aria-${AriaName}`, Text | true>>,
    Texts<"id lang nonce part role slot tabindex">,
    Flags<"autofocus"> {
  /** Tells a row from its siblings. Inside it, `req.key` is this. */
  key?: string | number | bigint | null | undefined;
  /** A string, a list, or a map such as `{ done: todo.done }`. */
  class?: ClassValue;
  /** A string, or a map such as `{ maxWidth: "20rem" }`. A number is in pixels where the property needs a unit. */
  style?: StyleValue;
}

export interface GlobalAttributes
  extends CommonAttributes,
    Texts<"accesskey exportparts is title">,
    Worded<"autocapitalize autocorrect writingsuggestions">,
    Texts<"itemid itemprop itemref itemtype about prefix property resource typeof vocab">,
    Flags<"hidden inert itemscope">,
    Optional<{
      contenteditable: Spelt | "" | "plaintext-only";
      dir: "ltr" | "rtl" | "auto";
      draggable: Spelt;
      enterkeyhint: Words<"enter done go next previous search send">;
      inputmode: Words<"none text decimal numeric tel search email url">;
      popover: true | "" | "auto" | "manual" | "hint";
      spellcheck: Spelt;
      translate: boolean | "yes" | "no";
    }> {}
