// The text of an "update" frame, in two parts: a head that has its number, and a body that many pages can share.
import { partOfActions } from "../../../packages/protocol/parts.ts";

const HEAD = '{"t":"update","seq":';

/** A channel message mostly gives every page the same body. Their replay buffers then hold one string between them. */
let last = { patch: "", actions: "", body: "}" };

/** `patch` and `actions` are JSON already, or "". */
export function updateBody(ack: number | undefined, patch: string, actions: string): string {
  if (ack !== undefined) return `,"ack":${ack}${encode(patch, actions)}`;
  if (patch !== last.patch || actions !== last.actions) last = { patch, actions, body: encode(patch, actions) };
  return last.body;
}

function encode(patch: string, actions: string): string {
  return `${patch && `,"patch":${patch}`}${actions && encodeActions(actions)}}`;
}

function encodeActions(actions: string): string {
  const part = partOfActions(actions);
  return `,"actions":${actions}${part ? `,"parts":["${part}"]` : ""}`;
}

export function updateFrame(seq: number, body: string): string {
  return HEAD + seq + body;
}

/** The body of an update frame. Any other frame is returned whole. */
export function withoutHead(frame: string, seq: number): string {
  return frame.startsWith(HEAD) ? frame.slice(HEAD.length + String(seq).length) : frame;
}

/** The reverse of `withoutHead`. */
export function withHead(kept: string, seq: number): string {
  return kept.startsWith("{") ? kept : updateFrame(seq, kept);
}
