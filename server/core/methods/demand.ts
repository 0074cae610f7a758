// Devices for checks that look at the very type of an argument.

/** Whether it is the type `object`, which names no keys. `{}` is not. */
export type IsBareObject<Given> = [keyof Given] extends [never] ? ("" extends Given ? false : true) : false;

/** Adds nothing to a union, but makes TypeScript infer `Given` from an argument of the form `Site`. */
export type Infers<Given, Site = Given> = [Given] extends [never] ? Site : never;

/**
 * `Wanted` if the verdict is "strict", and `Otherwise` if it is `string`. In generic code a verdict stays open. A
 * conditional type would then refuse every argument, while this lookup goes by the constraint and lets it pass.
 */
export type Demand<Verdict extends string, Wanted, Otherwise> = ({ strict: Wanted } & Record<
  string,
  Otherwise
>)[Verdict];
