// One submit of a form, from the press to its outcome. It runs once, or the user is told why not and keeps their text.
import { toText } from "../../packages/protocol/bindings.ts";
import { equal, type Json } from "../../packages/protocol/json.ts";
import type { Failure } from "../connection/queue.ts";
import { fieldsOf, isText, textOf } from "../controls/fields.ts";
import { isDraft, markSaved, now, typingOf } from "../controls/typing.ts";
import { controlsOf, heldBy } from "../controls/value.ts";
import { hasNotice, keepText, kindOfFailure, status, texts } from "../notice/notice.ts";
import { pathsOf, reasonIn, showVerdict } from "./errors.ts";
import { remark } from "./remarks.ts";
import { type Emptied, emptyForm } from "./reset.ts";

const SUPERSEDED: Failure = {
  code: "page_changed",
  message: "The answer to an earlier submit took this form away, so this one was not sent.",
};

const latest = new WeakMap<Element, Submit>();
export const unanswered = new Set<Submit>();

/** All that a submit can depend on. A method also reads what `wb-model` has sent, from anywhere on the page. */
function valuesIn(form: Element): Json[] {
  const models = [...document.querySelectorAll("[wb-model]")].filter((each) => typingOf(each).editedAt);
  const inputs = controlsOf(form).filter((each) => each.matches("[type=hidden]"));
  return [...new Set([...fieldsOf(form), ...inputs, ...models])].map(heldBy);
}

/** A form that is made anew for the same purpose is still there. */
const purposeOf = (form: Element) =>
  `${["id", "wb-on-submit", "wb-args-submit"].map((name) => form.getAttribute(name))}`;

/** As in a dialog that closed at the press. A form with `display: contents` has no box of its own. */
const isHidden = (form: Element) =>
  [form, ...form.querySelectorAll("*")].every((each) => each.checkVisibility?.() === false);

export class Submit {
  readonly form: Element;
  /** What the user had typed, for them to copy. */
  readonly text: string;
  /** The button, the row and the args. */
  readonly #manner: string;
  readonly #purpose: string;
  readonly #paths;
  readonly #typed: readonly (readonly [field: Element, text: Json])[];
  readonly #drafts: readonly Element[];
  /** It was made from the same text as this one, which is still unanswered. */
  #earlier: Submit | undefined;
  #values: Json[];
  #madeAt = now();
  #isEmptied = false;
  #emptied: Emptied | undefined;
  /** Its answer has taken the form away, or is about to. */
  #isLast = false;
  /** Set if it may or may not have run. */
  #doubt: Failure | undefined;

  /** Undefined for a second press: the same again while the first is unanswered, or the form as the first left it. */
  static begin(form: Element, manner: string): Submit | undefined {
    // The latest may have been refused already, while the page that an earlier one leads to is still loading.
    const waiting = [...unanswered].findLast((each) => each.form === form);
    if (waiting && waiting.#manner === manner && equal(waiting.#values, valuesIn(form))) return undefined;
    return new Submit(form, manner, waiting && !waiting.#isEmptied ? waiting : undefined);
  }

  private constructor(form: Element, manner: string, earlier: Submit | undefined) {
    const fields = fieldsOf(form);
    this.form = form;
    this.#manner = manner;
    this.#earlier = earlier;
    this.#purpose = purposeOf(form);
    this.#paths = pathsOf(form);
    this.#values = valuesIn(form);
    // An earlier submit has marked its fields as saved, and only the latest one takes that back.
    this.#drafts = [...(earlier ? earlier.#drafts : []), ...fields.filter(isDraft)];
    const typed = fields.filter((field) => isText(field) && typingOf(field).editedAt && toText(heldBy(field)));
    this.#typed = typed.map((field) => [field, heldBy(field)]);
    this.text = textOf(typed);
    markSaved(fields, this.#madeAt);
    latest.set(form, this);
    unanswered.add(this);
    sayWaiting(form);
    // By then a guess or `wb-do-submit` has had its turn.
    queueMicrotask(() => this.#isOnScreen(equal) || this.#noteEmptied());
  }

  /** Applies `wb-reset`, and gives the fields that it has changed. */
  reset(): readonly Element[] {
    if (!this.form.hasAttribute("wb-reset")) return [];
    this.#emptied = emptyForm(this.form);
    this.#madeAt = now();
    this.#noteEmptied();
    return this.#emptied.fields;
  }

  /** A revision must not make a second record, so it waits to see whether the first answer leaves its form in place. */
  admit(): "wait" | Failure | undefined {
    const earlier = this.#earlier;
    if (!earlier) return undefined;
    if (earlier.#isLast) {
      this.#isLast = true;
      return SUPERSEDED;
    }
    if (unanswered.has(earlier)) return "wait";
    this.#earlier = undefined;
    // The user has to check what became of the first before this one can be sent.
    return earlier.#doubt;
  }

  /** Its answer leads to another page. */
  leave(): void {
    this.#isLast = true;
  }

  /** `isShown` is false if the user has gone to another page meanwhile. */
  succeed(isShown: boolean): void {
    this.#end();
    if (!isShown) return;
    const { form } = this;
    this.#isLast ||= !form.isConnected && ![...document.forms].some((each) => purposeOf(each) === this.#purpose);
    showVerdict(form, { isSubmit: true, madeAt: this.#madeAt });
    if (!form.isConnected) this.keepNewer();
  }

  /** Keeps what the user has written on since, as the form goes. */
  keepNewer(): void {
    const text = textOf(fieldsOf(this.form).filter(isDraft));
    if (text) keepText(texts.kept, text);
  }

  /** With no failure, the user has cancelled it. Gives the fields whose text has come back. */
  fail(failure: Failure | undefined): readonly Element[] {
    this.#end();
    const { form } = this;
    const isLatest = latest.get(form) === this;
    const isBack = isLatest && !!this.#emptied?.putBack();
    if (isBack) this.#madeAt = now();
    if (isLatest) markSaved(this.#drafts, 0);
    const { code = "", fields } = failure ?? {};
    const kind = kindOfFailure(code);
    if (kind === "unsure") this.#doubt = failure;
    const reason = fields ? reasonIn(fields) : texts[failure ? kind : "kept"];
    // A user who is mending the text does not need the old one.
    const isMending =
      isLatest && !this.#isEmptied && this.#typed.every(([field]) => field.isConnected && isDraft(field));
    const hasText = isMending || this.#isOnScreen((was, is) => toText(is).includes(toText(was)));
    const isAway = !form.isConnected || this.#isLast || !hasText;
    const isKept = (isAway || isHidden(form)) && (this.text || hasNotice);
    if (isKept) keepText(reason, this.text);
    if (failure && !(isKept && isAway)) {
      // The notice says this one.
      const said = fields || (kind === "failed" && hasNotice) ? undefined : reason;
      if (fields || said)
        showVerdict(form, { fields, reason: said, isSubmit: true, madeAt: this.#madeAt, paths: this.#paths });
    }
    return isBack ? (this.#emptied as Emptied).fields : [];
  }

  #end(): void {
    unanswered.delete(this);
    sayWaiting(this.form);
  }

  #isOnScreen(matches: (was: Json, is: Json) => boolean): boolean {
    return this.#typed.every(([field, text]) => field.isConnected && matches(text, heldBy(field)));
  }

  /** What is typed from here on is another message. */
  #noteEmptied(): void {
    this.#isEmptied = true;
    this.#values = valuesIn(this.form);
  }
}

function sayWaiting(form: Element): void {
  const isWaiting = status() === "reconnecting" && [...unanswered].some((each) => each.form === form && each.text);
  remark(form, "status", isWaiting ? [texts.waiting] : []);
}

document.addEventListener("wb:status", () => {
  for (const { form } of unanswered) sayWaiting(form);
});
