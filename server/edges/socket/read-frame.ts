import { type CallFrame, type ClientFrame, PROTOCOL_VERSION } from "../../../packages/protocol/frames.ts";
import { isMap } from "../../../packages/protocol/json.ts";
import type { Limits } from "../../core/settings.ts";
import { Refusal } from "../../platform/errors.ts";
import { checkParsed } from "../../values/check-parsed.ts";

/** A frame that cannot be used. When its call id could be read, the refusal can answer that call. */
export interface RefusedFrame {
  readonly t: "refused";
  readonly id: number | undefined;
  readonly refusal: Refusal;
}

const MAX_URL_LENGTH = 8192;
const MAX_TOKEN_LENGTH = 64;

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isCountOrAbsent = (value: unknown) => value === undefined || isCount(value);
const isText = (value: unknown, maxLength: number) => typeof value === "string" && value.length <= maxLength;

function refuse(code: Refusal["code"], message: string, id?: number): RefusedFrame {
  return { t: "refused", id, refusal: new Refusal(code, message) };
}

/** Reads one text frame from a browser. Never throws. */
export function readFrame(text: string, bytes: number, limits: Limits): ClientFrame | RefusedFrame {
  if (bytes > limits.maxMessageBytes) {
    const id = /^\{\s*"t":\s*"call",\s*"id":\s*([1-9]\d{0,14})\b/.exec(text)?.[1];
    const message = `The frame has ${bytes} bytes; maxMessageBytes is ${limits.maxMessageBytes}.`;
    return refuse("too_large", message, id === undefined ? undefined : Number(id));
  }
  let frame: unknown;
  try {
    frame = JSON.parse(text);
  } catch {
    return refuse("bad_frame", "The frame is not JSON.");
  }
  if (!isMap(frame)) return refuse("bad_frame", "A frame must be a JSON object.");

  const problem =
    frame.t === "call" ? checkCall(frame, limits) : frame.t === "join" ? checkJoin(frame) : checkSeen(frame);
  return problem ?? (frame as unknown as ClientFrame);
}

type Fields = Readonly<Record<string, unknown>>;

function checkCall(frame: Fields, { maxDepth }: Limits): RefusedFrame | undefined {
  const { id, method, req, seen } = frame;
  if (!isCount(id) || id === 0) return refuse("bad_frame", 'A call needs an "id": a whole number from 1.');
  if (frame.tooLarge === true) return refuse("too_large", "The call is larger than a proxy on its way allows.", id);
  if (typeof method !== "string") return refuse("bad_frame", 'A call needs a "method": a string.', id);
  if (!isCountOrAbsent(seen)) return refuse("bad_frame", '"seen" must be a whole number.', id);
  if (req === undefined) return undefined;
  if (!isMap(req)) return refuse("bad_frame", '"req" must be an object.', id);
  const field = wrongField(req);
  if (field) return refuse("bad_frame", `req.${field} must be a string${field === "key" ? " or a number" : ""}.`, id);
  const refusal = checkParsed(req, maxDepth, 1);
  return refusal && { t: "refused", id, refusal };
}

function wrongField({ key, element, pressed, channel, method }: NonNullable<CallFrame["req"]>): string | undefined {
  if (key !== undefined && typeof key !== "string" && !Number.isFinite(key)) return "key";
  if (element !== undefined && typeof element !== "string") return "element";
  if (pressed !== undefined && typeof pressed !== "string") return "pressed";
  if (channel !== undefined && typeof channel !== "string") return "channel";
  return method !== undefined && typeof method !== "string" ? "method" : undefined;
}

function checkJoin({ v, url, page, tab, seen, backlog }: Fields): RefusedFrame | undefined {
  if (v !== PROTOCOL_VERSION) return refuse("bad_version", `This server speaks "v": ${PROTOCOL_VERSION}.`);
  if (!isText(url, MAX_URL_LENGTH)) return refuse("bad_frame", 'A join needs a "url": the path of the page.');
  if (![page, tab].every((token) => token === undefined || isText(token, MAX_TOKEN_LENGTH))) {
    return refuse("bad_frame", `"page" and "tab" must be strings of at most ${MAX_TOKEN_LENGTH} characters.`);
  }
  return [seen, backlog].every(isCountOrAbsent)
    ? undefined
    : refuse("bad_frame", '"seen" and "backlog" must be whole numbers.');
}

function checkSeen({ t, seen }: Fields): RefusedFrame | undefined {
  if (t !== "seen") return refuse("bad_frame", '"t" must be "join", "call" or "seen".');
  return isCount(seen) ? undefined : refuse("bad_frame", '"seen" must be a whole number.');
}
