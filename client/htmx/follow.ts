// htmx only sees the markup that it inserts and removes itself.

import { hasOtherAssets } from "../base/assets.ts";
import { inApp } from "../base/base-path.ts";
import { onHtmxRequest, readPageData } from "../base/page-data.ts";
import { reload } from "../base/storage.ts";
import { followChanges } from "../bindings/settle.ts";

/** Where htmx 2 and htmx 4 keep an element's stream. Neither has a public way to close it. */
interface HtmxElement extends Element {
  "htmx-internal-data"?: { sseEventSource?: EventSource };
  _htmx?: { sse?: { abortController: AbortController } };
}

const host = window as { htmx?: { process?(element: Element): void } };
const sourceOf = (element: HtmxElement) => element["htmx-internal-data"]?.sseEventSource;
const isStreaming = (element: HtmxElement) =>
  sourceOf(element) || (element._htmx && element.hasAttribute("hx-sse:connect"));
const treeOf = (root: Element): HtmxElement[] => [root, ...root.querySelectorAll("*")];

function follow(records: readonly MutationRecord[]): void {
  // hx-boost has brought a page of another release.
  if (hasOtherAssets(readPageData(document))) reload();
  for (const { target, attributeName, addedNodes, removedNodes } of records) {
    for (const node of removedNodes) if (node instanceof Element && !node.isConnected) closeStreams(node);
    for (const node of addedNodes) if (node instanceof Element) wakeHtmx(node);
    if (attributeName?.startsWith("hx-")) wakeHtmx(target as Element);
  }
}

function wakeHtmx(element: Element): void {
  // htmx opens a second stream for an element that it processes twice, and it will process what it marks as added.
  if (element.isConnected && !element.closest(".htmx-added") && !treeOf(element).some(isStreaming)) {
    host.htmx?.process?.(element);
  }
}

function closeStreams(removed: Element): void {
  for (const element of treeOf(removed)) {
    sourceOf(element)?.close();
    element._htmx?.sse?.abortController.abort();
  }
}

export function followHtmx(): void {
  // Later, so that htmx is never called in the middle of an update or of its own swap.
  followChanges((records) => host.htmx && queueMicrotask(() => follow(records)));
  // The server prefixes the markup that it renders, but never sees inside state and DOM actions. Links are left alone.
  onHtmxRequest((request, urlField) => {
    if (!request.headers["HX-Boosted"]) request[urlField] = inApp(request[urlField] ?? "");
  });
}
