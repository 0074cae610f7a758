// What the forms accept.
import { z } from "zod";

const MAX_TAGS = 10;

/** The database driver would end a text at its first NUL. */
const text = (name: string, max: number) =>
  z
    .string(`${name} is missing.`)
    .max(max, `${name} can have at most ${max.toLocaleString("en")} characters.`)
    .refine((value) => !value.includes("\0"), `${name} cannot hold a NUL character.`);

const line = (name: string, max: number) => text(name, max).trim().min(1, `${name} cannot be blank.`);

/** It is not trimmed, since Markdown gives indentation a meaning. */
const prose = (name: string, max: number) => text(name, max).regex(/\S/, `${name} cannot be blank.`);

const username = line("The username", 60).regex(/^\w[\w.-]*$/, "A username has only A to Z, digits, _, . and -.");
const email = line("The email address", 254).regex(z.regexes.html5Email, "That is not an email address.");
const password = text("The password", 1000);
const isLongEnough = (value: string) => value.length >= 8;
const TOO_SHORT = "The password needs at least 8 characters.";

export const Credentials = z.object({ email: line("The email address", 254), password });

export const Registration = z.object({ username, email, password: password.refine(isLongEnough, TOO_SHORT) });

export const Settings = z.object({
  username,
  email,
  bio: text("The bio", 1000).trim(),
  image: text("The picture's address", 2000)
    .trim()
    .refine((url) => !url || (/^https:\/\//i.test(url) && URL.canParse(url)), "The picture needs an https:// address."),
  password: password.refine((value) => !value || isLongEnough(value), TOO_SHORT),
});

/** From text with commas, so that several can be entered without JavaScript. */
export const TypedTags = text("The tags", 500).transform((typed) =>
  typed
    .split(",")
    .map((tag) => tag.trim().toLowerCase())
    .filter(Boolean),
);

export const Tags = z
  .array(line("A tag", 40).regex(/[^.]/, "A tag needs more than dots."))
  .max(MAX_TAGS, `An article can have at most ${MAX_TAGS} tags.`);

export const Draft = z.object({
  title: line("The title", 200),
  description: line("The description", 500),
  body: prose("The article", 100_000),
  tags: TypedTags,
});

export const NewComment = z.object({ body: prose("The comment", 5000) });

/** For a button that turns something on or off. It says which, so a stale page cannot do the opposite. */
export const Switch = z.object({ on: z.stringbool() });
