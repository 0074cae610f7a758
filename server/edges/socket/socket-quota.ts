import type { AddressQuota } from "../../core/runtime/address-quota.ts";
import type { Accept, Socket } from "../transport/transport.ts";

/** Counts the socket for as long as it is open. `refuse` takes it if others filled the quota during `authenticate`. */
export function withinQuota(quota: AddressQuota<Socket>, address: string, accept: Accept, refuse: Accept): Accept {
  return (socket) => {
    if (quota.whenFull(address)) return refuse(socket);
    quota.add(socket, address);
    const listener = accept(socket);
    return {
      onText: (text, bytes) => listener.onText(text, bytes),
      onBinary: () => listener.onBinary(),
      onPong: () => listener.onPong(),
      onClose() {
        quota.delete(socket);
        listener.onClose();
      },
    };
  };
}
