import type { Identity } from "../../server/internal.ts";
import { after, messageOf, newId } from "../../server/internal.ts";
import { type Notice, type Place, processOf } from "./bus.ts";
import { Handover } from "./handover.ts";
import { RedisKeeper, readRecord, type Vault } from "./keeper.ts";

/** How long to wait for an owner's answer before looking again at whether it is alive. */
const ASK_AGAIN_MS = 250;

/** Here now, or nowhere; or the process where it stays. */
type Whereabouts = string | undefined;

/** Finds out where an instance is, and moves ownership between processes. */
export class Finder {
  readonly #vault: Vault;
  readonly #searches = new Map<string, Handover>();
  readonly #running = new Map<string, { moves: boolean; result: Promise<Whereabouts> }>();
  readonly #answers = new Map<string, (stays: boolean) => void>();

  constructor(vault: Vault) {
    this.#vault = vault;
  }

  /** True when this process has the instance and no reason to doubt it. */
  isHere(id: string): boolean {
    const { keepers, bus } = this.#vault;
    const keeper = keepers.get(id);
    return (
      keeper?.confirmedAt === bus.doubts &&
      bus.holdsLease &&
      keeper.instance.phase !== "leaving" &&
      !this.#searches.has(id)
    );
  }

  /** Resolves to the process that keeps the instance, or to undefined once it is here or is known not to exist. */
  async locate(id: string, identity: Identity, moves: boolean, signal: AbortSignal): Promise<Whereabouts> {
    // One search at a time for each instance. Where one ends in "it stays", those that waited go on side by side.
    for (let ahead = this.#running.get(id); ahead; ahead = this.#running.get(id)) {
      const process = await ahead.result;
      if (process !== undefined && (ahead.moves || !moves)) return process;
    }
    if (this.isHere(id)) return undefined;
    const search = new Handover(this.#vault.bus.feed);
    this.#searches.set(id, search);
    const result = this.#search(id, identity, moves, search, signal);
    const finish = (process?: string) => {
      search.close();
      this.#searches.delete(id);
      this.#running.delete(id);
      return process;
    };
    this.#running.set(id, { moves, result: result.then(finish, () => finish()) });
    return result;
  }

  hear(notice: Notice, place: Place | undefined): void {
    if (notice.kind === "channel") for (const search of this.#searches.values()) search.hear(notice.message, place);
    else if (notice.kind === "answer") this.#answers.get(notice.ask)?.(notice.stays);
    else if (notice.kind === "ask") this.#onAsk(notice);
    else if (notice.kind === "remind") this.#onRemind(notice);
    else if (notice.kind === "taken") {
      // The notice may be old, and the instance may have come back since. Redis knows.
      const keeper = this.#vault.keepers.get(notice.id);
      if (keeper && keeper.token !== notice.token) keeper.stored();
    }
  }

  hearSignOut(matches: (identity: Identity) => boolean): void {
    for (const { signOuts } of this.#searches.values()) signOuts.push(matches);
  }

  /** After a gap in the bus, no move under way is seamless. */
  forgetAsks(): void {
    for (const { asks } of this.#searches.values()) asks.clear();
  }

  /** A failover can undo a release, and a claim can reach Redis after its search has ended. */
  #onRemind({ id, token }: Notice & { kind: "remind" }): void {
    const { link, keepers, keyOf } = this.#vault;
    if (keepers.get(id)?.token === token || this.#searches.has(id)) return;
    link.run("wbRelease", keyOf(id), [token, ""]).catch(() => {});
  }

  #onAsk({ id, ask, from, moves }: Notice & { kind: "ask" }): void {
    const { bus, keepers, host } = this.#vault;
    if (from === bus.processId) return;
    const keeper = keepers.get(id);
    if (!keeper || keeper.instance.phase === "leaving" || keeper.instance.phase === "ended" || this.#searches.has(id)) {
      return;
    }
    if (!moves || keeper.instance.isPinned) bus.send({ kind: "answer", ask, stays: true }, from);
    else {
      // A process that is stopping hears messages, but no longer gives them to its instances.
      keeper.release(host.isStopping ? "" : Handover.write(ask, bus.feed)).then(
        () => bus.send({ kind: "answer", ask, stays: false }, from),
        () => {},
      );
    }
  }

  async #search(
    id: string,
    identity: Identity,
    moves: boolean,
    search: Handover,
    signal: AbortSignal,
  ): Promise<Whereabouts> {
    const { link, bus, keepers } = this.#vault;
    const token = `${bus.processId} ${newId()}`;
    let takeFrom = "?";
    while (!signal.aborted && !this.#vault.host.isStopping) {
      const own = keepers.get(id);
      if (own && (await own.stored()) && own.instance.phase !== "leaving" && own.instance.phase !== "moved") {
        return undefined;
      }

      const claim = await link.run("wbClaim", this.#vault.keyOf(id), [token, takeFrom]);
      const [owner, identityText, fields] = claim as [string?, string?, string[]?];
      const stored: Identity[] | null = JSON.parse(identityText || "null");
      if (owner === undefined || !stored || !this.#vault.host.isSamePerson(stored[0], identity)) return undefined;
      if (fields) {
        if (await this.#takeOver(id, token, fields, takeFrom === "" ? search : undefined)) return undefined;
        continue;
      }

      const process = processOf(owner);
      const isOrphan = process === bus.processId ? !keepers.has(id) : !process || !(await bus.isAlive(process));
      if (!isOrphan && takeFrom === "") bus.send({ kind: "remind", id, token: owner }, process);
      takeFrom = isOrphan ? owner : "";
      if (!isOrphan && (await this.#ask(process, id, moves, search))) return process;
    }
    throw new Error("The search was given up.");
  }

  /** Resolves to true if the owner keeps the instance; to false if it let go, or has not answered yet. */
  #ask(owner: string, id: string, moves: boolean, search: Handover): Promise<boolean> {
    const { bus } = this.#vault;
    const ask = newId();
    search.asks.add(ask);
    bus.send({ kind: "ask", id, ask, from: bus.processId, moves }, owner);
    return new Promise((resolve) => {
      const answer = (stays: boolean) => {
        cancel();
        this.#answers.delete(ask);
        resolve(stays);
      };
      const cancel = after(ASK_AGAIN_MS, () => answer(false));
      this.#answers.set(ask, answer);
    });
  }

  /** Resolves to false if the instance is alive but not here after all, so that nobody is told that it is gone. */
  async #takeOver(id: string, token: string, list: readonly string[], search: Handover | undefined): Promise<boolean> {
    const { link, bus, host } = this.#vault;
    const fields = Object.fromEntries(list.flatMap((name, at) => (at % 2 ? [] : [[name, list[at + 1] as string]])));
    if (!search) bus.send({ kind: "taken", id, token });
    try {
      const record = readRecord(fields);
      await search?.recall(fields.handover ?? "", record);
      // Without them, the last owner may have run any message. The page is told `missed` rather than get one twice.
      const held = search?.unheard();
      // Nor must it get those that this process has yet to hear of the time before.
      if (!held) await bus.feed.catchUp();
      const hasExpired = record.usedAt !== null && Date.now() - record.usedAt >= host.ttlMs;
      const instance = host.isStopping || hasExpired ? undefined : host.restore(record, !held);
      if (instance) {
        const keeper = new RedisKeeper(this.#vault, instance, token, Number(fields.version));
        const fitted = host.wake(instance, keeper);
        for (const message of held ?? []) host.deliver(message, instance);
        await fitted;
        const identity = record.identity[0] as Identity;
        if (this.#searches.get(id)?.signOuts.some((matches) => matches(identity))) host.signOut(instance);
        return !keeper.isFenced && !host.isStopping;
      }
    } catch (error) {
      host.logger.error({ pageId: id }, `A page instance in Redis cannot be resumed: ${messageOf(error)}`);
    }
    // It is left as it was: a process of another release may be able to use it.
    await link.run("wbRelease", this.#vault.keyOf(id), [token, ""]);
    return !host.isStopping;
  }
}
