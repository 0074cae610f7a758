// What becomes of an event whose calls have been made.
import type { Failure } from "../connection/queue.ts";
import { isText } from "../controls/fields.ts";
import { markSaved } from "../controls/typing.ts";
import { pathsOf, showVerdict, showVerdictOn } from "../forms/errors.ts";
import { Submit } from "../forms/submit.ts";
import { hasNotice, keepText } from "../notice/notice.ts";
import type { EventOutcome } from "./call.ts";
import { sendChanged } from "./model.ts";
import { CANCELLED, formAround, putOff } from "./uploads.ts";

interface Answer {
  readonly failure: Failure | undefined;
  readonly madeAt: number;
  /** False if the user has gone to another page meanwhile. */
  readonly isShown: boolean;
  /** No other call of the event is waiting. */
  readonly isLast: boolean;
}

interface Outcome extends EventOutcome {
  /** Its calls are made only after this. */
  readonly after?: Promise<unknown> | undefined;
  /** `later` is given if the calls are not made at once, and resolves when they are. */
  onSending?(later: Promise<unknown> | undefined): void;
  settle(answer: Answer): void;
}

/** Elements whose last event has been answered with a page that is still on its way. */
const leaving = new WeakSet<Element>();

/** Undefined for a second press, which is to call nothing. */
export function followSubmit(form: Element, manner: string): Outcome | undefined {
  const submit = Submit.begin(form, manner);
  let failed: Failure | undefined;
  return (
    submit && {
      isSubmit: true,
      after: putOff.get(form),
      admit: () => submit.admit(),
      onLeaving: () => submit.leave(),
      onLeft: () => submit.keepNewer(),
      onSending(later) {
        if (later) putOff.set(form, later);
        later?.then(() => putOff.get(form) === later && putOff.delete(form));
        sendChanged(submit.reset());
      },
      settle({ failure, isShown, isLast }) {
        failed ??= failure;
        if (!isLast) return;
        if (failed) sendChanged(submit.fail(failed === CANCELLED ? undefined : failed));
        else submit.succeed(isShown);
      },
    }
  );
}

/** The same for any other event. `controls` are those whose values it carries. */
export function followEvent(
  element: Element,
  type: string,
  controls: readonly Element[],
  pressed?: string,
): Outcome | undefined {
  if (leaving.has(element)) return undefined;
  const form = formAround(element);
  const paths = form === element ? pathsOf(form) : undefined;
  return {
    onLeaving: () => leaving.add(element),
    settle({ failure, madeAt, isShown }) {
      leaving.delete(element);
      const fields = failure?.fields;
      if (!isShown || (failure && !fields)) return;
      if (form && paths) return showVerdict(form, { fields, isSubmit: false, madeAt, paths });
      // With no submit to come and no state to keep it, a field that is left has been saved by this call.
      const isLeft = !form && !element.hasAttribute("wb-model") && /(blur|focusout|change)$/.test(type);
      if (!failure && (pressed === "Enter" || isLeft || !isText(element))) markSaved(controls, madeAt);
      // Text that is still being typed is often not right yet.
      if (type === "input") return;
      if (form) showVerdictOn(element, form, fields);
      else if (fields && hasNotice && element.isConnected) keepText(Object.values(fields).join(" "), "");
    },
  };
}
