// Gives htmx's requests what calls have: the notice when one fails, and `wb-reset`.
import { fieldsOf, textOf } from "../controls/fields.ts";
import { isDraft } from "../controls/typing.ts";
import { emptyForm } from "../forms/reset.ts";
import { keepText, noteStream, tell, texts } from "../notice/notice.ts";

/** What htmx 2 and htmx 4 say about a request. */
interface Detail {
  readonly xhr?: XMLHttpRequest;
  readonly ctx?: { readonly response?: { readonly status: number } };
}

const on = (types: string, hear: (target: Element, detail: Detail) => void) => {
  for (const type of types.split(" ")) {
    document.addEventListener(`htmx:${type}`, (event) =>
      hear(event.target as Element, (event as CustomEvent).detail ?? {}),
    );
  }
};
const requestOf = ({ xhr, ctx }: Detail) => ctx ?? xhr;
/** 0 where there was no answer. */
const statusOf = ({ xhr, ctx }: Detail) => (ctx ? ctx.response?.status : xhr?.status) ?? 0;

/** For each request that has emptied a form, what to do if it is refused. */
const undoings = new WeakMap<object, () => void>();

export function followHtmxRequests(): void {
  // htmx has read the fields by now.
  on("beforeSend before:request", (form, detail) => {
    const request = requestOf(detail);
    if (!request || undoings.has(request) || !form.matches?.("form[wb-reset]")) return;
    const text = textOf(fieldsOf(form).filter(isDraft));
    const { putBack } = emptyForm(form);
    undoings.set(request, () => putBack() || keepText(texts.kept, text));
  });
  on("afterRequest finally:request", (_element, detail) => {
    const [request = {}, status] = [requestOf(detail), statusOf(detail)];
    if (status === 0 || status >= 400) undoings.get(request)?.();
    undoings.delete(request);
    // The others are the app's own answers, which it shows as it sees fit.
    if (status >= 500) tell("failed");
  });
  on("sendError timeout", () => tell("failed"));
  on("error", (_element, detail) => detail.ctx && !statusOf(detail) && tell("failed"));
  on("sseError sse:error", (element) => noteStream(element, true));
  on("sseOpen sseClose sse:after:connection sse:close", (element) => noteStream(element, false));
}
