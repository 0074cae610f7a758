// The types of what react-names.ts understands.
import type { Words } from "./attribute-types.ts";

/** React's names that differ from HTML's only in their case. */
type Raised =
  | Words<"accessKey allowFullScreen autoCapitalize autoComplete autoCorrect autoFocus autoPlay charSet colSpan">
  | Words<"contentEditable controlsList crossOrigin dateTime dirName disablePictureInPicture disableRemotePlayback">
  | Words<"encType enterKeyHint fetchPriority formAction formEncType formMethod formNoValidate formTarget hrefLang">
  | Words<"imageSizes imageSrcSet inputMode itemID itemProp itemRef itemScope itemType maxLength minLength noModule">
  | Words<"noValidate playsInline popoverTarget popoverTargetAction readOnly referrerPolicy rowSpan spellCheck srcDoc">
  | Words<"srcLang srcSet tabIndex useMap">;

type ByLowerCase = { [Name in Raised as Lowercase<Name>]: Name };

type Camel<Name> = Name extends `${infer First}-${infer Rest}`
  ? `${First}${Capitalize<Camel<Rest>>}`
  : Name extends `${infer Prefix}:${infer Rest}`
    ? `${Prefix}${Capitalize<Rest>}`
    : Name & string;

type ReactName<Name> = Name extends keyof ByLowerCase
  ? ByLowerCase[Name]
  : Name extends `${"aria" | "hx" | "wb"}-${string}`
    ? never
    : Exclude<Camel<Name>, Name>;

/** Those of a table's attributes that React spells otherwise, under React's names. */
export type ReactSpelt<Table> = { [Name in keyof Table as ReactName<Name>]: Table[Name] };
