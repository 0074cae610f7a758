// With dev: true the server adds this to the client: an overlay for errors, hints, and a reload when the code has changed.

import type { Problem } from "../core.ts";
import { handOver, readPageData, reloadSoon, scriptUrl, whenParsed } from "../core.ts";
import { giveHints } from "./hints.ts";
import { restyle } from "./restyle.ts";

const RETRY_MS = 40;
const SLOW_RETRY_MS = 1000;
const QUICK_RETRIES = 100;
/** The developer's mistakes. The rest, such as a form's errors, are the app's to show. */
const SHOWN =
  /^(handler_error|bad_result|join_failed|timeout|unknown_method|not_writable|bad_binding|bad_action|hook_error)$/;

let overlay: HTMLDialogElement | undefined;

function add<Name extends keyof HTMLElementTagNameMap>(parent: Element, name: Name, style: string, text = "") {
  const element = parent.appendChild(document.createElement(name));
  // Through the style object, which a Content-Security-Policy does not forbid.
  element.style.cssText = style;
  element.textContent = text;
  return element;
}

function show(title: string, details: string): void {
  overlay?.remove();
  // Outside the body, which morphing and navigation replace.
  const dialog = add(
    document.documentElement,
    "dialog",
    "width:min(60rem,90vw);margin:auto;padding:1.5rem;border:0;border-top:6px solid #ef4444;border-radius:8px;background:#18181b;color:#f4f4f5;font:14px/1.5 system-ui,sans-serif;box-shadow:0 0 0 100vmax #0008",
  );
  overlay = dialog;
  dialog.id = "wb-overlay";
  dialog.ariaLabel = "Wirebind error";
  add(dialog, "p", "margin:0;color:#fca5a5;font-size:1.2em;font-weight:600;white-space:pre-wrap", title);
  add(
    dialog,
    "pre",
    "max-height:55vh;overflow:auto;font:13px/1.5 ui-monospace,monospace;color:inherit;background:none",
    details,
  );
  add(dialog, "button", "all:revert", "Close (Esc)").onclick = () => dialog.close();
  dialog.onclose = () => dialog.remove();
  dialog.showModal();
}

document.addEventListener("wb:error", (event) => {
  const { code, message, stack } = (event as CustomEvent<Problem>).detail;
  if (SHOWN.test(code)) show(message, stack ?? "");
});

let version: string | undefined;

function watch(retries: number): void {
  const socket = new WebSocket(new URL("dev", scriptUrl).href.replace("http", "ws"));
  let next = retries + 1;
  socket.onmessage = ({ data }) => {
    const news: { version: string; problem?: string; restyles?: number } = JSON.parse(data);
    const isGreeting = next > 0;
    next = 0;
    version ??= news.version;
    if (news.problem) show("The saved code could not be loaded.", news.problem);
    else if (news.version !== version) reloadSoon(handOver, RETRY_MS);
    else if (news.restyles && !isGreeting) {
      overlay?.remove();
      restyle(news.restyles);
    }
  };
  socket.onclose = () => setTimeout(watch, next < QUICK_RETRIES ? RETRY_MS : SLOW_RETRY_MS, next);
}

whenParsed(() => {
  const failure = readPageData(document)?.failure;
  if (failure) show(...failure);
  watch(0);
  giveHints();
});
