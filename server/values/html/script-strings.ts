// Attributes that other libraries run as JavaScript, and how text stays text inside their quoted strings.

/** Alpine's directives and shorthands, htmx's hx-live, and the filters of htmx's triggers. */
const HOLDS_SCRIPT =
  /^([@:]|x-(?!ref$|teleport|transition|mask$)|(data-)?(hx-(live|trigger|multipart.close)|include-vals))/;
const DATASTAR =
  /^data-(star-)?(on|signals|computed|effect|init|text|show|class|style|attr|animate|custom-validity|replace-url|view-transition|match-media)([-:_]|$)/;

/** What may come before a string or a regular expression. After anything else, "/" divides. */
const EXPECTS_OPERAND = /(^|[^\w$)\]\s]|\b(return|typeof|case|in|of|else|await|void|throw|yield))\s*$/;
const COMMENT = /\/\/.*|\/\*[\s\S]*?(\*\/|$)/y;
const REGULAR_EXPRESSION = /\/(\\.|\[(\\.|[^\]\\])*\]|[^/\\[\n])+\//y;

/** For each gap between the pieces of an attribute's fixed text, whether it lies in a quoted string of a script. */
export function gapsInStrings(name: string, pieces: readonly string[]): boolean[] {
  const isDatastar = DATASTAR.test(name);
  if (!isDatastar && !HOLDS_SCRIPT.test(name)) return [];
  const code = pieces.join("\0");
  const gaps: boolean[] = [];
  /** Open quotes and braces, innermost last. */
  const open: string[] = [];
  let isProse = false;

  for (let at = 0; at < code.length; at++) {
    const character = code[at] as string;
    const inside = open.at(-1) ?? "{";
    if (character === "\0") gaps.push(inside !== "{");
    else if (inside !== "{") {
      if (character === "\\" && code[at + 1] !== "\0") at++;
      else if (character === inside) open.pop();
      else if (inside === "`" && character === "{" && code[at - 1] === "$") open.push("{");
    } else if (character === "}") open.pop();
    else if ("{'\"`".includes(character)) {
      isProse ||= /['"]/.test(character) && !EXPECTS_OPERAND.test(code.slice(0, at));
      open.push(character);
    } else if (character === "/") {
      const skipped = skippedAt(code, at);
      for (const _ of skipped.matchAll(/\0/g)) gaps.push(false);
      at += skipped.length - 1;
    }
  }
  // Pages without Datastar use the same names for plain words, as in data-text="Delete '…'?".
  return isDatastar && isProse ? [] : gaps;
}

/** The comment, regular expression or lone slash that starts here. */
function skippedAt(code: string, at: number): string {
  COMMENT.lastIndex = at;
  REGULAR_EXPRESSION.lastIndex = at;
  const isOperand = EXPECTS_OPERAND.test(code.slice(0, at)) && !/['"`\0]\s*$/.test(code.slice(0, at));
  return (COMMENT.exec(code) ?? (isOperand ? REGULAR_EXPRESSION.exec(code) : null))?.[0] ?? "/";
}

const unicodeEscapes = (text: string) =>
  text.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/**
 * Text for a string in any kind of quotes. The libraries rewrite code before they run it, without regard to strings:
 * Datastar looks for "$", "@", ";" and an emoji of its own, and htmx for brackets.
 */
export function inScriptString(text: string): string {
  return text.replace(/[\\'"`${}@;[\]\p{Cc}\u2028\u2029\u{1F595}]/gu, unicodeEscapes);
}

/** JSON that reads the same as data, and that Datastar does not rewrite. */
export function asScriptJson(name: string, json: string): string {
  return DATASTAR.test(name) ? json.replace(/[$@;\u{1F595}]/gu, unicodeEscapes) : json;
}
