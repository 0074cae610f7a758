// Sends files over HTTP, beside the socket, with their progress in `$form.upload`.
import { CHECK_UPLOAD, PAGE_HEADER } from "../../packages/protocol/frames.ts";
import { scriptUrl } from "../base/parts.ts";
import { report } from "../base/report.ts";
import type { Failure } from "../connection/queue.ts";
import { now } from "../controls/typing.ts";
import { showVerdict } from "../forms/errors.ts";
import { setFormValue } from "../forms/form-value.ts";
import { callAndWait, outlet } from "./call.ts";

type Chosen = readonly (readonly [field: string, file: File])[];

interface Upload {
  readonly form: HTMLFormElement | null;
  readonly files: Chosen;
  readonly controller: AbortController;
  /** How much has been sent, from 0 to 1. */
  share: number;
}

/** The form that an element is in, or that the `form` attribute on or around it names. */
export function formAround(element: Element): HTMLFormElement | null {
  const found = element.closest("form,[form]");
  const form = found?.matches("form") ? found : document.getElementById(found?.getAttribute("form") ?? "");
  return form instanceof HTMLFormElement ? form : null;
}

/** The user knows of it, so nothing is said. */
export const CANCELLED: Failure = { code: "upload_failed", message: "The upload was cancelled." };
const LEFT: Failure = { code: "page_changed", message: "The page changed during the upload." };

/** The files that an event brings, each with the name of its field. */
export function filesOf({ type, dataTransfer }: Event & Partial<DragEvent>, element: Element): [string, File][] {
  const chosen =
    (type === "drop" ? dataTransfer?.files : type === "change" && (element as HTMLInputElement).files) || [];
  const entries =
    type === "submit"
      ? [...new FormData(element as HTMLFormElement)]
      : [...chosen].map((file) => [element.getAttribute("name") ?? "", file]);
  return entries.filter((entry): entry is [string, File] => !!(entry[1] as File).name);
}

const running = new Set<Upload>();

/** For a form whose last submit waits for an upload: resolves once that submit's calls have been made. */
export const putOff = new WeakMap<Element, Promise<unknown>>();

document.addEventListener("click", (event) => {
  const button = (event.target as Element).closest?.("[wb-cancel]");
  if (!button) return;
  // A button without a type would submit its form, and start the upload again.
  event.preventDefault();
  const around = formAround(button);
  for (const { form, controller } of running) if (!around || around === form) controller.abort();
});

/** All that a form has under way shows as one. */
function showProgress(form: HTMLFormElement | null): void {
  if (!form) return;
  const names: string[] = [];
  let loaded = 0;
  let total = 0;
  for (const upload of running) {
    for (const [, { name, size }] of upload.form === form ? upload.files : []) {
      names.push(name);
      loaded += Math.round(size * upload.share);
      total += size;
    }
  }
  const percent = total && Math.floor((100 * loaded) / total);
  setFormValue(form, { upload: names.length > 0 ? { name: names.join(", "), percent, loaded, total } : null });
}

/** Resolves to what to add to the call's `req`, or to why there is to be no call. */
export async function upload(
  element: Element,
  method: string,
  files: Chosen,
): Promise<{ uploads?: unknown } | Failure> {
  const form = formAround(element);
  const controller = new AbortController();
  const current: Upload = { form, files, controller, share: 0 };
  const startedOn = outlet.pageId();
  // Neither the call nor its error may reach the next page.
  const hasLeft = () => !!startedOn && outlet.pageId() !== startedOn;

  running.add(current);
  showProgress(form);
  let isReported = true;
  try {
    const value = files.map(([field, { name, type, size }]) => ({ field, name, type, size }));
    const checked = callAndWait(CHECK_UPLOAD, { method, value }, { element });
    await Promise.race([checked, new Promise((_, reject) => controller.signal.addEventListener("abort", reject))]);
    isReported = false;
    if (hasLeft()) return LEFT;
    if (form && element !== form) showVerdict(form, { isSubmit: false, madeAt: now() });
    const uploads = await post(method, files, controller.signal, (share) => {
      current.share = share;
      showProgress(form);
    });
    return hasLeft() ? LEFT : { uploads };
  } catch (error) {
    if (controller.signal.aborted) return CANCELLED;
    if (hasLeft()) return LEFT;
    const { code, message, fields = { "": message } } = error as Failure;
    if (!isReported) report({ code, message, fields, method, element });
    return { code, message, fields };
  } finally {
    running.delete(current);
    showProgress(form);
    // So that choosing the same file again is a change.
    if (element.matches("input[type=file]")) (element as HTMLInputElement).value = "";
  }
}

/** XMLHttpRequest, since fetch does not tell how much has been sent. */
function post(
  method: string,
  files: Chosen,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const body = new FormData();
    for (const [field, file] of files) body.append(field, file);
    const request = new XMLHttpRequest();
    request.open("POST", new URL(`upload?${new URLSearchParams({ method })}`, scriptUrl));
    request.setRequestHeader(PAGE_HEADER, outlet.pageId() ?? "");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onloadend = () => {
      if (request.status === 200 && request.response) resolve(request.response);
      else {
        reject(
          request.response?.code
            ? request.response
            : { code: "upload_failed", message: "The upload broke off. Try again." },
        );
      }
    };
    signal.addEventListener("abort", () => request.abort());
    if (signal.aborted) reject(signal.reason);
    else request.send(body);
  });
}
