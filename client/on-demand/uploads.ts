// Sends files over HTTP, beside the socket, with their progress in `$form.upload`.
import { CHECK_UPLOAD, type ErrorFrame, PAGE_HEADER } from "../../packages/protocol/frames.ts";
import { callAndWait, load, now, pageId, report, scriptUrl, setFormValue } from "../core.ts";

type Chosen = readonly (readonly [field: string, file: File])[];
type Failure = Pick<ErrorFrame, "message" | "fields"> & { readonly code: string };

/** What is under way, by the element that started it. */
const running = new Map<AbortController, Element>();

document.addEventListener("click", ({ target }) => {
  const button = (target as Element).closest?.("[wb-cancel]");
  const around = button && (button.closest("form") ?? document);
  for (const [upload, element] of running) if (around?.contains(element)) upload.abort();
});

/** Resolves to what to add to the call's `req`, or to undefined if the upload failed or was cancelled. */
export async function upload(element: Element, method: string, files: Chosen): Promise<object | undefined> {
  const form = element.closest("form");
  const controller = new AbortController();
  const total = files.reduce((sum, [, file]) => sum + file.size, 0);
  const name = files.map(([, file]) => file.name).join(", ");
  const startedOn = pageId();
  const showProgress = (share: number) => {
    if (form)
      setFormValue(form, {
        upload: { name, percent: Math.floor(share * 100), loaded: Math.round(share * total), total },
      });
  };
  const showErrors = async (fields?: Failure["fields"]) =>
    form && (await load("forms"))?.showVerdict(form, fields, !!fields, now());

  running.set(controller, element);
  showProgress(0);
  let isReported = true;
  try {
    const value = files.map(([field, { name, type, size }]) => ({ field, name, type, size }));
    const checked = callAndWait(CHECK_UPLOAD, { method, value }, { element });
    await Promise.race([checked, new Promise((_, reject) => controller.signal.addEventListener("abort", reject))]);
    isReported = false;
    if (element !== form) await showErrors();
    const uploads = await post(method, files, controller.signal, showProgress);
    // The page may have been left meanwhile, and the call must not go to the next one.
    return !startedOn || pageId() === startedOn ? { uploads } : undefined;
  } catch (error) {
    if (controller.signal.aborted) return undefined;
    const { code, message, fields = { "": message } } = error as Failure;
    if (!isReported) report({ code, message, fields, method, element });
    await showErrors(fields);
    return undefined;
  } finally {
    running.delete(controller);
    if (form) setFormValue(form, { upload: null });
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
    for (const [field, file] of files) body.append(field || "file", file);
    const request = new XMLHttpRequest();
    request.open("POST", new URL(`upload?${new URLSearchParams({ method })}`, scriptUrl));
    request.setRequestHeader(PAGE_HEADER, pageId() ?? "");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onloadend = () => {
      if (request.status === 200 && request.response) resolve(request.response);
      else
        reject(
          request.response?.code
            ? request.response
            : { code: "upload_failed", message: "The upload broke off. Try again." },
        );
    };
    signal.addEventListener("abort", () => request.abort());
    if (signal.aborted) reject(signal.reason);
    else request.send(body);
  });
}
