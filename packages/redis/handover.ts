import type { ChannelMessage, Identity, InstanceRecord } from "../../server/internal.ts";
import { COMMON_TOPIC, channelTopic, EVERYONE, seal, topicOf } from "../../server/internal.ts";
import type { Notice, Place } from "./bus.ts";
import type { Cursors, Feed } from "./feed.ts";

/**
 * Gets an instance the messages that pass while it moves here. Its owner notes how far it had heard, the log has what
 * came next, and the rest is heard here.
 */
export class Handover {
  /** The requests that this process has made, with no gap in the bus since. */
  readonly asks = new Set<string>();
  /** Whom the sign-outs that have passed meanwhile were for. */
  readonly signOuts: ((identity: Identity) => boolean)[] = [];
  readonly #feed: Feed;
  readonly #heard: { message: ChannelMessage; place: Place | undefined }[] = [];
  readonly #followed: string[] = [];
  #recalled: { ask: string; topics: string[]; texts: string[]; cursors: Cursors } | undefined;

  /** The owner's note, to be written in the same task as it lets go. An older release cannot read it, and says `missed`. */
  static write(ask: string, { cursors }: Feed): string {
    return cursors ? `${ask} ${JSON.stringify(cursors)}` : "";
  }

  constructor(feed: Feed) {
    this.#feed = feed;
  }

  hear(message: ChannelMessage, place: Place | undefined): void {
    this.#heard.push({ message, place });
  }

  async recall(note: string, record: InstanceRecord): Promise<void> {
    this.#recalled = undefined;
    const [ask = "", from] = note.split(" ");
    if (!from || !this.asks.has(ask)) return;
    const channels = [record, ...Object.values(record.components ?? {})].flatMap((cell) => cell.channels);
    const topics = [COMMON_TOPIC, ...[EVERYONE, ...channels].map(channelTopic)];
    for (const topic of topics) this.#feed.follow(topic, true);
    this.#followed.push(...topics);
    const log = await this.#feed.recall(topics, JSON.parse(from));
    this.#recalled = log && { ask, topics, ...log };
  }

  /** All that the instance has yet to hear, as of this task. Undefined if that cannot be told. */
  unheard(): ChannelMessage[] | undefined {
    if (!this.#recalled || !this.asks.has(this.#recalled.ask)) return undefined;
    const { topics, texts, cursors } = this.#recalled;
    const heard = this.#heard.filter(
      ({ message }) => "page" in message || ("channel" in message && topics.includes(topicOf(message))),
    );
    // One without a place, as from an older release, may have come before the owner let go or after.
    if (heard.some(({ place }) => !place)) return undefined;
    const logged = texts.map((text) => seal(JSON.parse(text), "message") as Notice);
    return [
      ...logged.flatMap((notice) => (notice.kind === "channel" ? [notice.message] : [])),
      ...heard.flatMap(({ message, place }) => (place && place.position > (cursors[place.lane] ?? 0) ? [message] : [])),
    ];
  }

  close(): void {
    for (const topic of this.#followed.splice(0)) this.#feed.follow(topic, false);
  }
}
