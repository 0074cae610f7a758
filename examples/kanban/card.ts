// What a card is. These schemas check forms, URLs and database rows, and give the types.
import { z } from "zod";

export const Column = z.enum(["Backlog", "Doing", "Review", "Done"], "Pick a column.");
export const Label = z.enum(["Feature", "Bug", "Design", "Docs"], "Pick a label.");

export const CardFields = z.object({
  title: z.string().trim().min(3, "Use at least 3 characters.").max(80, "Use at most 80 characters."),
  notes: z.string().trim().max(500, "Use at most 500 characters."),
  label: Label,
  column: Column,
});

export const Attachment = z.object({ id: z.string(), cardId: z.number(), name: z.string(), size: z.number() });

/** Anyone can type a URL, so a filter that makes no sense is no filter. */
export const Filter = z.object({ q: z.string().catch(""), label: Label.or(z.literal("")).catch("") });

export type Column = z.infer<typeof Column>;
export type CardFields = z.infer<typeof CardFields>;
export type Attachment = z.infer<typeof Attachment>;
export type Filter = z.infer<typeof Filter>;
export type Card = CardFields & { id: number };
