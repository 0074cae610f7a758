import { MessageChannel, type MessagePort } from "node:worker_threads";

/** Above the size of Node's shared pool, and of the buffer that the parser keeps for a split boundary. */
const MIN_BYTES = Buffer.poolSize + 1;

let closedPort: MessagePort | undefined;

/**
 * Frees a chunk's memory now, unless it shares it. Left to the collector, dead chunks pile up by tens of megabytes.
 * Node 20 has no ArrayBuffer.transfer, but a buffer that is transferred to a closed port is dropped.
 */
export function release({ buffer, byteLength }: Uint8Array): void {
  if (byteLength < MIN_BYTES || byteLength !== buffer.byteLength) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  try {
    closedPort.postMessage(null, [buffer as ArrayBuffer]);
  } catch {
    // Its owner has marked it as untransferable, so it waits for the collector.
  }
}
