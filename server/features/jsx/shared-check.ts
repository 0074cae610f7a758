// Finds a shared row that depends on more than its props, and so would show one user what was made for another.
import type { Surroundings } from "../../core/instance/surroundings.ts";
import { BadResult } from "../../platform/errors.ts";
import type { Call, FunctionComponent } from "./nodes.ts";
import { HtmlWriter } from "./to-html.ts";

const checks = new WeakMap<Surroundings, SharedCheck>();

const areAlike = (a: Call, b: Call) => a === b || new HtmlWriter().content(a) === new HtmlWriter().content(b);

export class SharedCheck {
  readonly #runtime: Surroundings;
  readonly #isTest: boolean;
  /** For each component that two pages have run on the same props: whether it has always given the same. */
  readonly #hasAgreed = new WeakMap<FunctionComponent, boolean>();
  readonly #reported = new WeakSet<FunctionComponent>();

  /** Undefined in production. */
  static of(runtime: Surroundings): SharedCheck | undefined {
    return checks.get(runtime) ?? (runtime.settings.dev ? new SharedCheck(runtime, false) : undefined);
  }

  /** In a test, a row that differs fails the update. */
  static forTests(runtime: Surroundings): void {
    new SharedCheck(runtime, true);
  }

  private constructor(runtime: Surroundings, isTest: boolean) {
    this.#runtime = runtime;
    this.#isTest = isTest;
    checks.set(runtime, this);
  }

  /** A test may count the runs of a component, so there one that has agreed so far runs as it does in production. */
  doubts(type: FunctionComponent): boolean {
    return !this.#isTest || this.#runtime.settings.dev || !this.#hasAgreed.get(type);
  }

  /** A page that is being loaded keeps its own result, so a difference there may be just the clock. */
  compare(shared: Call, own: Call): boolean {
    const isAlike = areAlike(shared, own);
    this.#hasAgreed.set(own.type, isAlike && this.#hasAgreed.get(own.type) !== false);
    return isAlike;
  }

  /** Gives the result to show. `run` makes this page's own. */
  verify(shared: Call, run: () => Call): Call {
    const own = run();
    if (this.compare(shared, own)) return shared;
    // One that differs on every run reads the clock or a random number, and not who is looking.
    if (!own.isLive && !areAlike(own, run())) return shared;
    const fault = new BadResult(
      `<${own.type.name || "anonymous"}> gave two pages different results for the same props. Pages share a row of a ` +
        "query, so in production one user would be sent what was made for another. " +
        "Pass all that it shows as props, and do not read a variable that a view sets.",
    );
    if (this.#isTest) throw fault;
    if (!this.#reported.has(own.type)) this.#runtime.settings.logger.error({ err: fault }, "A shared row differs.");
    this.#reported.add(own.type);
    return own;
  }
}
