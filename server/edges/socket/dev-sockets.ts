import type { Service } from "../../core/runtime/feature.ts";
import type { Accept, Socket } from "../transport/transport.ts";

/** The sockets at /_wb/dev, through which `wirebind dev` reaches open tabs. A tab reloads when it meets another version. */
export class DevSockets implements Service {
  readonly #sockets = new Set<Socket>();
  readonly #version: string;
  #problem: string | undefined;
  #restyles = 0;

  constructor(version: string) {
    this.#version = version;
  }

  readonly accept: Accept = (socket) => {
    this.#sockets.add(socket);
    this.#tell(socket);
    return { onText() {}, onBinary() {}, onPong() {}, onClose: () => this.#sockets.delete(socket) };
  };

  /** Shows why the saved code could not be loaded. This process goes on serving the code that it has. */
  show(problem: string | undefined): void {
    this.#problem = problem;
    for (const socket of this.#sockets) this.#tell(socket);
  }

  /** Has each tab fetch its stylesheets again. */
  restyle(): void {
    this.#restyles++;
    this.show(undefined);
  }

  close(): void {
    for (const socket of this.#sockets) socket.terminate();
  }

  #tell(socket: Socket): void {
    socket.send(
      JSON.stringify({ version: this.#version, problem: this.#problem, restyles: this.#restyles || undefined }),
    );
  }
}
