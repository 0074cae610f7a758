// Express ships no types. This is the part of it that the manual uses.
declare module "express" {
  type Handler = (
    request: import("node:http").IncomingMessage,
    response: import("node:http").ServerResponse,
    next: (error?: unknown) => void,
  ) => void;
  const express: {
    (): { use(...handlers: (string | Handler)[]): void; listen(port: number): import("node:http").Server };
    json(): Handler;
  };
  export default express;
}
