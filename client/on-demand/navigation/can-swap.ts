// Whether a fetched page can take this one's place, or only a full load would give it what it expects.
import type { PageData } from "../../../packages/protocol/frames.ts";
import { withoutNonces } from "../../../packages/protocol/policy.ts";
import { hasOtherAssets, readPageData } from "../../core.ts";
import { isLoadedSheet } from "./head.ts";
import { hasOtherNonce, hasOwnNonce } from "./nonce.ts";
import { SHADOW_TEMPLATE, treesOf } from "./parse-page.ts";
import { canRunScripts, isCode, newScripts } from "./scripts.ts";

const REFRESH = "meta[http-equiv=refresh i]";

const metaPolicies = (page: Document) =>
  [...page.querySelectorAll<HTMLMetaElement>("meta[http-equiv=content-security-policy i],meta[name=referrer i]")]
    .map(({ content }) => withoutNonces(content))
    .join("\n");

/** Many of the body's handlers, such as `onresize`, are set on the window, and only by the document's own parser. */
const windowHandlers = ({ body }: Document) =>
  body
    .getAttributeNames()
    .filter((name) => name.startsWith("on"))
    .map((name) => `${name}=${body.getAttribute(name)}`)
    .join("\n");

const ownPolicy = readPageData(document)?.policy;

/** Nothing but unloading the document stops the timer of a refresh. */
export const canLeave = () => !document.querySelector(REFRESH);

/** A document keeps its mode, its policies, its scripts and its window for life. */
const fitsDocument = (fresh: Document, data: PageData) =>
  data.policy === ownPolicy &&
  !hasOtherAssets(data) &&
  fresh.compatMode === document.compatMode &&
  metaPolicies(fresh) === metaPolicies(document) &&
  windowHandlers(fresh) === windowHandlers(document) &&
  !fresh.querySelector(`${REFRESH},body[onload],body[onpageshow],frameset`);

/** This document's policy does not know the nonce. Scripts are judged apart, since most have run already. */
const needsNonce = (fresh: Document, base: URL) =>
  treesOf(fresh).some((tree) =>
    [...tree.querySelectorAll(tree === fresh ? "[nonce]:not(script,meta)" : "[nonce]")].some(
      (element) => hasOtherNonce(element) && !(element.parentNode === fresh.head && isLoadedSheet(element, base)),
    ),
  );

const hasShadowScript = (fresh: Document) =>
  [...fresh.querySelectorAll<HTMLTemplateElement>(SHADOW_TEMPLATE)]
    .flatMap(({ content }) => treesOf(content))
    .some((tree) => [...tree.querySelectorAll("script")].some(isCode));

export async function canSwap(fresh: Document, data: PageData, base: URL, headers: Headers): Promise<boolean> {
  // Such a policy trusts whatever the client adds, also a script that it would refuse the parser.
  const trustsClient = /'strict-dynamic'/i.test(headers.get("content-security-policy") + metaPolicies(fresh));
  if (trustsClient && !newScripts(fresh, base).every(hasOwnNonce)) return false;
  if (headers.has("refresh") || !fitsDocument(fresh, data) || needsNonce(fresh, base)) return false;
  return !hasShadowScript(fresh) && canRunScripts(fresh, base);
}
