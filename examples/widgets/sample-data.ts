// What a real app would read from its database or from another service.
import { setTimeout } from "node:timers/promises";
import type { Comment } from "./comments.tsx";
import type { Figure } from "./slow-panel.tsx";

const CITIES =
  "Amsterdam Barcelona Basel Berlin Bern Bologna Brussels Budapest Copenhagen Hamburg Lisbon London Lyon Madrid Milan Munich Oslo Paris Porto Prague Rome Vienna Warsaw Zurich";

export const findCities = (text: string) =>
  CITIES.split(" ")
    .filter((city) => city.toLowerCase().startsWith(text.trim().toLowerCase()))
    .slice(0, 6);

export const PRODUCTS = [
  { id: 1, name: "Coffee beans", stock: 24 },
  { id: 2, name: "Paper filters", stock: 180 },
  { id: 3, name: "Hand grinder", stock: 3 },
];

const comment = (id: string, author: string, text: string, replies: Comment[] = []): Comment => ({
  id,
  author,
  text,
  postedAt: new Date("2026-03-02"),
  replies,
});

export const COMMENTS = [
  comment("1", "Customer", "Is the grinder fine enough for espresso?", [
    comment("2", "Shop", "Yes, at the two finest settings.", [comment("3", "Customer", "Thanks, I have ordered one.")]),
  ]),
  comment("4", "Visitor", "Do the filters fit a cone of size 2?"),
];

export async function fetchSales(isDown: boolean, signal: AbortSignal): Promise<Figure[]> {
  await setTimeout(800, undefined, { signal });
  if (isDown) throw new Error("The sales service is down.");
  return [
    { name: "Orders", value: 1284 },
    { name: "Customers", value: 932 },
    { name: "Returns", value: 17 },
  ];
}
