import { fitToRelease } from "./fit-to-release.ts";
import { type InstanceRecord, restore } from "./record.ts";
import type { Runtime } from "./runtime.ts";

/** Its browser is not coming back, so nothing that waited for that may run. */
const IDLE = { triggers: {}, channels: [] };

/** Brings a stored instance into this process only to end it, so that `onClose` runs. Throws if the record is damaged. */
export function closeStored(runtime: Runtime, record: InstanceRecord): void {
  const components = Object.entries(record.components ?? {}).map(([id, cell]) => [id, { ...cell, ...IDLE }]);
  const instance = restore(runtime, { ...record, ...IDLE, components: Object.fromEntries(components) }, false);
  if (!instance) return;
  const end = () => runtime.registry.end(instance);
  // `migrate` may change the store that `onClose` reads, and only the view can tell which component a cell is.
  const needsFitting = components.length > 0 || record.stateVersion !== instance.page.behaviour.stateVersion;
  if (needsFitting && !runtime.stopping) fitToRelease(instance).then(end);
  else end();
}
