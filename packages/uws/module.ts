// The part of uWebSockets.js that is used. It is described here because the package cannot be a dependency.
type Bytes = string | Uint8Array;

export interface UwsRequest {
  getMethod(): string;
  getUrl(): string;
  getQuery(): string | undefined;
  forEach(visit: (name: string, value: string) => void): void;
}

export interface UwsResponse {
  getRemoteAddressAsText(): ArrayBuffer;
  onAborted(handler: () => void): unknown;
  onData(handler: (chunk: ArrayBuffer, isLast: boolean) => void): unknown;
  onWritable(handler: (offset: number) => boolean): unknown;
  pause(): void;
  resume(): void;
  cork(write: () => void): unknown;
  writeStatus(status: string): unknown;
  writeHeader(name: string, value: Bytes): unknown;
  write(chunk: Bytes): boolean;
  getWriteOffset(): number;
  tryEnd(chunk: Bytes, totalSize: number): [ok: boolean, done: boolean];
  end(body?: Bytes, closeConnection?: boolean): unknown;
  endWithoutBody(reportedLength?: number, closeConnection?: boolean): unknown;
  close(): unknown;
  upgrade(data: object, key: string, protocol: string, extensions: string, context: unknown): void;
}

export interface UwsSocket<Data> {
  getUserData(): Data;
  send(text: string): number;
  getBufferedAmount(): number;
  ping(): unknown;
  end(code: number, reason: string): void;
  close(): void;
}

export interface UwsApp {
  any(pattern: string, handler: (response: UwsResponse, request: UwsRequest) => void): unknown;
  ws(pattern: string, behaviour: object): unknown;
  listen(host: string, port: number, options: number, done: (token: unknown) => void): unknown;
  close(): unknown;
}

/** What `import uWS from "uWebSockets.js"` gives. */
export interface UwsModule {
  App(): unknown;
  us_socket_local_port(token: never): number;
  us_listen_socket_close(token: never): void;
}
