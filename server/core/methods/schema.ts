import { toSteps } from "../../../packages/protocol/fields.ts";
import { putOwn } from "../../../packages/protocol/json.ts";
import { describe, Refusal } from "../../platform/errors.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import { isObject } from "../../values/check-options.ts";

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Verdict<Value> = { readonly value: Value; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** The part of Standard Schema that Wirebind uses. zod, valibot and arktype schemas fit. */
export interface Schema<Value = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => Verdict<Value> | Promise<Verdict<Value>>;
  };
}

/** What a schema takes. One that does not say takes anything. */
export type InputOf<Given> = Given extends { readonly "~standard": { readonly types?: infer Types } }
  ? NonNullable<Types> extends { readonly input: infer Input }
    ? Input
    : unknown
  : unknown;

/** Returns the schema's output, or refuses with a message for each field. */
export function validate(schema: Schema, value: unknown, methodName: string, what = "value"): MaybePromise<unknown> {
  return andThen(schema["~standard"].validate(value), (verdict) => {
    if (!verdict.issues) return verdict.value;
    const fields: Record<string, string> = {};
    for (const { path = [], message } of verdict.issues) {
      const name = path.map((step) => String(typeof step === "object" ? step.key : step)).join(".");
      if (!Object.hasOwn(fields, name)) putOwn(fields, name, message);
    }
    const summary = Object.entries(fields)
      .slice(0, 5)
      .map(([name, message]) => (name ? `${name}: ${message}` : message));
    throw new Refusal(
      "invalid",
      `The ${what} for "${methodName}" ${what === "args" ? "are" : "is"} not valid. ${summary.join("; ")}`,
      fields,
    );
  });
}

/**
 * Throw it to refuse a call or a request as a schema would, for what only a handler can know. "" is the form as a whole.
 *
 * @example
 * if (await isTaken(email)) throw invalid({ email: "That address is in use." });
 */
export function invalid(fields: Readonly<Record<string, string>>): Error {
  if (!isObject(fields) || !Object.values(fields).every((message) => typeof message === "string")) {
    throw new TypeError(
      `invalid takes a message for each field, as in { email: "In use." }, but got ${describe(fields)}.`,
    );
  }
  // A field may be named as in the markup: "user[name]" is "user.name".
  const byPath = Object.entries(fields).map(([name, message]) => [toSteps(name).filter(Boolean).join("."), message]);
  return new Refusal("invalid", Object.values(fields).join(" "), Object.fromEntries(byPath));
}
