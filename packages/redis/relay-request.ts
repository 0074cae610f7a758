// An HTTP request and its reply, carried over a pipe to the process that has the instance.
import type { BackendHost, HttpRequest, Reply } from "../../server/internal.ts";
import { Refusal } from "../../server/internal.ts";
import type { Pipe, Pipes } from "./pipes.ts";

/** Bodies go as base64: whole where they are at hand, else a chunk for each `pull`, which carries backpressure across. */
export type RequestMessage =
  | ({ readonly t: "request"; readonly body?: string } & Pick<
      HttpRequest,
      "method" | "url" | "headers" | "peer" | "isEncrypted"
    >)
  | ({ readonly t: "reply"; readonly body?: string } & Pick<Reply, "status" | "headers">)
  | { readonly t: "pull" }
  | { readonly t: "chunk"; readonly data?: string };

const encode = (data: string | Uint8Array) => Buffer.from(data).toString("base64");
const decode = (text: string) => Buffer.from(text, "base64");

/** Sends `outgoing` as the peer pulls, and gives what the peer sends as a stream. */
class Bodies {
  outgoing: AsyncIterator<Uint8Array> | undefined;
  readonly #pipe: Pipe<RequestMessage>;
  #incoming: ReadableStreamDefaultController<Uint8Array> | undefined;

  constructor(pipe: Pipe<RequestMessage>) {
    this.#pipe = pipe;
  }

  incoming(onCancel: () => void): ReadableStream<Uint8Array> {
    const start = (controller: ReadableStreamDefaultController<Uint8Array>) => {
      this.#incoming = controller;
    };
    const cancel = () => {
      this.#incoming = undefined;
      onCancel();
    };
    return new ReadableStream({ start, cancel, pull: () => this.#pipe.send({ t: "pull" }) }, { highWaterMark: 0 });
  }

  /** True when the incoming body is complete. */
  receive(message: RequestMessage): boolean {
    if (message.t === "pull") {
      this.outgoing?.next().then(
        ({ value }) => this.#pipe.send({ t: "chunk", data: value && encode(value) }),
        () => this.#pipe.close(),
      );
    }
    if (message.t !== "chunk") return false;
    if (message.data !== undefined) this.#incoming?.enqueue(decode(message.data));
    else {
      this.#incoming?.close();
      this.#incoming = undefined;
    }
    return message.data === undefined;
  }

  breakOff(): void {
    this.#incoming?.error(new Error("The other process is gone."));
  }
}

export function relayRequest(pipes: Pipes, peer: string, request: HttpRequest, wholeBody?: Uint8Array): Promise<Reply> {
  const { method, url, headers } = request;
  const pipe = pipes.open<RequestMessage>(peer, {
    t: "request",
    method,
    url,
    headers,
    peer: request.peer,
    isEncrypted: request.isEncrypted,
    body: wholeBody && encode(wholeBody),
  });
  const bodies = new Bodies(pipe);
  if (!wholeBody) bodies.outgoing = request.body()[Symbol.asyncIterator]();
  request.signal.addEventListener("abort", pipe.close);
  return new Promise((resolve, reject) => {
    pipe.onMessage = (message) => {
      if (message.t === "reply") {
        const { status, headers, body } = message;
        resolve({ status, headers, body: body === undefined ? bodies.incoming(pipe.close) : decode(body) });
      }
      if (bodies.receive(message) || (message.t === "reply" && message.body !== undefined)) pipe.close();
    };
    pipe.onClose = () => {
      bodies.breakOff();
      reject(
        new Refusal(
          "unavailable",
          "The process that has this page instance went away. The request may or may not have run.",
        ),
      );
    };
    // The reader may have left while the instance was being looked for.
    if (request.signal.aborted) pipe.close();
  });
}

export async function answerRelayed(
  host: BackendHost,
  pipe: Pipe<RequestMessage>,
  first: RequestMessage & { t: "request" },
) {
  const { method, url, headers, peer, isEncrypted, body } = first;
  const bodies = new Bodies(pipe);
  const left = new AbortController();
  pipe.onMessage = (message) => bodies.receive(message);
  pipe.onClose = () => {
    left.abort();
    bodies.breakOff();
  };
  const readBody = () => (body === undefined ? bodies.incoming(() => {}) : new Blob([decode(body)]).stream());
  const reply = await host.answer({ method, url, headers, peer, isEncrypted, signal: left.signal, body: readBody });

  const { status, body: content = "" } = reply;
  if (typeof content === "string" || ArrayBuffer.isView(content)) {
    pipe.send({ t: "reply", status, headers: reply.headers, body: encode(content) });
    return;
  }
  const reader = content.getReader();
  bodies.outgoing = { next: () => reader.read() as Promise<IteratorResult<Uint8Array>> };
  const cancel = () => reader.cancel().catch(() => {});
  if (left.signal.aborted) cancel();
  left.signal.addEventListener("abort", cancel);
  pipe.send({ t: "reply", status, headers: reply.headers });
}
