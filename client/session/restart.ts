// The instance is gone. This gets the page a new one, and knows what was lost with the old.
import { PAGE_DATA_ID, type PageData, SHELL_HEADER, SHELL_VERSION } from "../../packages/protocol/frames.ts";
import { equal, type JsonMap, own } from "../../packages/protocol/json.ts";
import { VIEW_KEY, type View } from "../../packages/protocol/view.ts";
import { hasOtherAssets } from "../base/assets.ts";
import { withoutCredentials } from "../base/credentials.ts";
import { isClientsOwn } from "../base/own-methods.ts";
import { readPageData } from "../base/page-data.ts";
import { load, VERSION } from "../base/parts.ts";
import { reload } from "../base/storage.ts";
import { trusted } from "../base/trusted.ts";
import type { Failure } from "../connection/queue.ts";
import type { PageCall } from "../events/call.ts";
import type { Value } from "../state/scope.ts";

export const OUTDATED = "outdated";

export interface Rendering {
  readonly data: PageData;
  /** Absent if it does not fit this document, whose markup then stays until the tab has reloaded. */
  readonly show?: () => void;
}

/** Has the server render this page again, for a new instance. Throws when it cannot answer yet. */
export async function renderAgain(): Promise<Rendering> {
  const { body } = document;
  const response = await fetch(withoutCredentials(location.href), {
    headers: { [SHELL_HEADER]: SHELL_VERSION },
    cache: "no-store",
    redirect: "manual",
  });
  if (response.status >= 500 || response.status === 429) throw new Error(`The server answered ${response.status}.`);
  const text = await response.text();
  const data = readPageData(new DOMParser().parseFromString(trusted(text), "text/html"));
  const part = data?.build?.startsWith(VERSION) && !hasOtherAssets(data) && (await load("morph"));
  if (!body.isConnected) throw new Error("The page was left meanwhile.");
  if (!response.ok || !data?.state) {
    // This URL now leads elsewhere, say to a sign-in page, which only a full load can show.
    reload();
    return new Promise(() => {});
  }
  return part ? { data, show: () => part.morphPage(text) } : { data: asOutdated(data) };
}

/** The join then finds another build, and the tab reloads in good order. */
function asOutdated(fresh: PageData): PageData {
  const data = { ...fresh, assets: readPageData(document)?.assets, build: OUTDATED };
  const text = document.getElementById(PAGE_DATA_ID)?.firstChild;
  if (text) text.nodeValue = JSON.stringify(data);
  return data;
}

const STATE_LOST: Failure = {
  code: "page_changed",
  message: "The page started afresh, and lost the state that this call was made for. It did not run.",
};

/** What methods had done to an instance's state, as far as the browser has seen it. */
export class Work {
  /** The keys of a state that the browser holds. */
  readonly #keys = new Set<string>();
  /** The same for an instance that is gone, with their values. */
  #former: [key: string, value: Value][] = [];
  /** When each cell last lost its private state. A call may wait through several restarts. */
  readonly #lostAt = new Map<string, number>();
  #hasLostCells = false;

  noteAnswer(patch: JsonMap | undefined): void {
    for (const key in patch) if (key[0] !== "$") this.#keys.add(key);
  }

  /** `shown` is the state that the user has seen, and goes on seeing until `at`. */
  lose(shown: Value, at: number): void {
    this.#former = [...this.#keys].map((key) => [key, own(shown, key)]);
    this.#keys.clear();
    const cells = Object.keys((own(shown, VIEW_KEY) as View | undefined)?.d ?? {});
    for (const cell of cells) this.#lostAt.set(cell, at);
    this.#hasLostCells = cells.length > 0;
  }

  /** Whether the first state of the new instance lacks any of it. */
  isMissingFrom(fresh: Value): boolean {
    const former = this.#former.splice(0);
    return this.#hasLostCells || former.some(([key, value]) => !equal(value, own(fresh, key)));
  }

  /** On a fresh state, such a call might act on something other than what the user saw. */
  refusalOf(call: PageCall): Failure | undefined {
    if (isClientsOwn(call.method)) return undefined;
    const cell = /@([\w-]+)$/.exec(call.method)?.[1] ?? "";
    return ["", cell].some((each) => call.madeAt <= (this.#lostAt.get(each) ?? 0)) ? STATE_LOST : undefined;
  }
}
