// The text/event-stream format.

import { describe } from "../../platform/errors.ts";
import { isObject } from "../../values/check-options.ts";
import { Html } from "../../values/markup.ts";
import { toJson } from "../../values/to-json.ts";
import { addBasePath } from "../render/base-path.ts";

/** An object with an `event` and nothing but `data` and `id` beside it is a named event. Any other is data. */
function isNamed(message: unknown): message is { event: string; data?: unknown; id?: unknown } {
  return (
    isObject(message) &&
    typeof message.event === "string" &&
    Object.keys(message).every((key) => key === "event" || key === "data" || key === "id")
  );
}

export function formatEvent(message: unknown, basePath = ""): string {
  if (!isNamed(message)) return formatData(message, basePath);
  const { event, data = "", id } = message;
  // "message" is the default name, and htmx 4 swaps only events that leave it out.
  const name = event === "message" ? "" : field("event", event);
  return name + (id === undefined ? "" : field("id", String(id))) + formatData(data, basePath);
}

function field(name: string, value: string): string {
  if (/[\r\n\0]/.test(value)) {
    throw new TypeError(`send: the "${name}" cannot hold a line end or NUL, but is ${describe(value)}.`);
  }
  return `${name}: ${value}\n`;
}

function formatData(data: unknown, basePath: string): string {
  if (data instanceof Html) return formatData(addBasePath(String(data), basePath), basePath);
  const text = typeof data === "string" ? data : toJson(data, "send: data");
  if (text === undefined) {
    throw new TypeError(`send takes text, html, JSON or { event, data }, but got ${describe(data)}.`);
  }
  return `data: ${text.replace(/\r\n?|\n/g, "\ndata: ")}\n\n`;
}
