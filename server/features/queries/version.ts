import { createHash } from "node:crypto";
import type { Json } from "../../../packages/protocol/json.ts";
import type { Change } from "../../values/advance.ts";
import { seal } from "../../values/seal.ts";
import { markShared } from "../../values/shared.ts";
import { toStored } from "../../values/stored.ts";

/** One result of a query. It is sealed and compared with the last once, and then shared by every watcher. */
export class Version {
  readonly value: Json;
  readonly #changes = new Map<string, Change>();
  #isJson = false;
  #mark: string | undefined;

  constructor(value: Json) {
    this.value = value;
    markShared(value);
  }

  /** The one change for all who keep it under this key, so that its patch is made once too. */
  changeFor(key: string): Change {
    let change = this.#changes.get(key);
    if (!change) {
      change = { diffs: Object.freeze({ [key]: this.value }), encoded: new Map() };
      this.#changes.set(key, change);
    }
    return change;
  }

  /** Throws unless a browser can be sent it, as a page with bindings needs. */
  checkJson(source: string): void {
    if (!this.#isJson && toStored(this.value) !== this.value) seal(this.value, `${source}: the value`);
    this.#isJson = true;
  }

  /** Tells a later load, in any process, whether it has found the same. */
  get mark(): string {
    this.#mark ??= createHash("sha1")
      .update(JSON.stringify(toStored(this.value)))
      .digest("base64url")
      .slice(0, 16);
    return this.#mark;
  }
}
