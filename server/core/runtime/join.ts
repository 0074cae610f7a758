import type { JoinFrame } from "../../../packages/protocol/frames.ts";
import { ownerMark } from "../../values/identity.ts";
import type { Link } from "../delivery/delivery.ts";
import type { Instance } from "../instance/instance.ts";
import { announceConnection } from "../instance/on-connect.ts";
import { type JoinEvent, joinEvents } from "../observe.ts";
import { announceDisconnection } from "./on-disconnect.ts";

/** Attaches a browser to an instance. */
export function join(instance: Instance, link: Link, frame: JoinFrame): void {
  const { id, url, identity, page, delivery, runtime } = instance;
  const resumed = delivery.hasJoined;
  if (instance.phase === "attached") announceDisconnection(instance.cells);
  runtime.registry.use(instance, "attached");
  const missed = delivery.attach(link, frame, {
    page: id,
    owner: ownerMark(runtime.settings.personOf(identity)),
    build: page.behaviour.build,
  });
  runtime.counts.joins++;
  if (joinEvents.hasSubscribers) joinEvents.publish({ pageId: id, url, resumed, missed } satisfies JoinEvent);
  announceConnection(instance.cells, missed);
}

/** A link has closed. Nothing changes if a newer one has taken its place. */
export function leave(instance: Instance, link: Link): void {
  if (instance.delivery.link !== link) return;
  instance.delivery.link = undefined;
  if (instance.phase === "attached") announceDisconnection(instance.cells);
  instance.runtime.registry.use(instance, "detached");
}
