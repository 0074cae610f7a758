// What the manual's samples take the reader's app to have. Nothing of Wirebind's own belongs here.
import type { Method } from "wirebind";

declare global {
  type Order = { id: number; customer: string };

  function loadOrders(): Order[];
  function findOrders(query: string): Promise<Order[]>;
  function findUser(cookie: string | null): Promise<{ id: string; name: string } | undefined>;
  function addMember(member: { email: string; age: number }): Promise<boolean>;
  function adviceFor(value: unknown): string;
  function buildReport(signal: AbortSignal): Promise<string>;
  const wave: Method<{ waves: number }>;
}
