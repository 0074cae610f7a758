import type { Instance } from "../../core/instance/instance.ts";
import { closeStored } from "../../core/runtime/close-stored.ts";
import { fitToRelease } from "../../core/runtime/fit-to-release.ts";
import { restore, toRecord } from "../../core/runtime/record.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import { SIGNED_OUT } from "../../platform/errors.ts";
import type { BackendHost } from "./backend.ts";

/** `relayed` takes what other processes pass on. */
export function hostOf(runtime: Runtime, relayed: Pick<BackendHost, "answer" | "accept">): BackendHost {
  const { registry, channels, settings } = runtime;
  return {
    ...relayed,
    logger: settings.logger,
    ttlMs: settings.ttlMs,
    sweepMs: settings.sweepMs,
    get isStopping() {
      return runtime.stopping;
    },
    all: () => registry.all().filter(({ page }) => page.hasStarted),
    findOwned: (id, identity) => registry.findOwned(id, identity),
    isSamePerson: (a, b) => runtime.isSamePerson(a, b),
    personOf: settings.personOf,
    hasOnClose: ({ cells }: Instance) => cells.some((cell) => cell.isUnclaimed || cell.behaviour.onClose),
    toRecord,
    restore: (record, lost) => restore(runtime, record, lost),
    wake(instance: Instance, keeper) {
      instance.keeper = keeper;
      return fitToRelease(instance);
    },
    letGo: (instance: Instance) => registry.letGo(instance),
    markMoved: (instance: Instance) => registry.markMoved(instance),
    abandon: (instance: Instance) => registry.abandon(instance),
    discard: (instance: Instance) => registry.end(instance, undefined, false),
    closeStored: (record) => closeStored(runtime, record),
    holdBack({ isAwake, mailbox }: Instance, isHeld) {
      if (isAwake && isHeld) mailbox.pause();
      else if (isAwake) mailbox.resume();
    },
    shedUnused: (limit) => void runtime.shedder.unjoined(limit),
    interrupt: ({ delivery }: Instance, reason) => delivery.link?.close(reason),
    noteLoss: (instance: Instance) => void instance.noteLoss(),
    followTopics: (onTopic) => channels.reportTopics(onTopic),
    noteGap() {
      for (const service of runtime.services) service.missed?.();
      // One that is still loading may have subscribed, and has no keeper yet to tell it.
      for (const instance of registry.all()) if (!instance.page.hasStarted) instance.noteLoss();
    },
    deliver: (message, only?: Instance) => (only ? channels.deliverTo(only, message) : channels.deliver(message)),
    disconnect: (matches) => void runtime.disconnectHere(matches),
    signOut: (instance: Instance) => registry.end(instance, SIGNED_OUT),
  };
}
