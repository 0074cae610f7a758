// What a live link must know of the document that it leaves, and cannot read there.
import type { PageData } from "../../../packages/protocol/frames.ts";
import { policyMark } from "../../../packages/protocol/policy.ts";

const ROOT_TAG = /^(?:\s|<!--(?:(?!-->).)*-->|<!doctype[^>]*>)*(<html\s(?:"[^"]*"|'[^']*'|[^"'>])*>)/is;
/** The client takes these two from each new page, whoever set them. */
const USUAL_ROOT_TAG = /^<html(\s+(lang|dir)="[\w-]*")*>$/;

export function documentTraits(markup: string, headers: Headers | undefined): Pick<PageData, "htmlTag" | "policy"> {
  const tag = ROOT_TAG.exec(markup)?.[1];
  return { htmlTag: tag && !USUAL_ROOT_TAG.test(tag) ? tag : undefined, policy: headers && policyMark(headers) };
}
