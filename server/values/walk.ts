// Keeps a walk through an app's value short, whatever cycles and shared references the value has.
import { getHeapStatistics } from "node:v8";
import { BadResult } from "../platform/errors.ts";

/** A part with fewer values is cheaper to go through again than to remember. */
const MIN_REMEMBERED_VALUES = 64;
/** What a key, a number or a pair of brackets is taken to add to the text. */
const CHARACTERS_PER_VALUE = 8;
/** Any value may have to be stored as one string, which has to fit into the heap beside the value itself. */
const MAX_CHARACTERS = Math.min(getHeapStatistics().heap_size_limit / 4, 400e6);
/** For JSON that is sent, where every reference to a shared part costs all of it. */
const MAX_REPEATED_CHARACTERS = 32e6;

/** Thrown at the bad value. Each level adds its key on the way up, so good values pay nothing for paths. */
export class NotJson {
  readonly keys: (string | number)[] = [];
  readonly #problem: string;
  readonly #cure: string | undefined;

  constructor(problem: string, cure?: string) {
    this.#problem = problem;
    this.#cure = cure;
  }

  explain(name: string, usualCure: string): BadResult {
    const keys = this.#problem.startsWith("nested") ? this.keys.slice(0, 5) : this.keys;
    return new BadResult(`${[name, ...keys].join(".")} is ${this.#problem}. ${this.#cure ?? usualCure}`);
  }
}

export const unfit = (found: string) => new NotJson(`${found}, which JSON would change or lose`);

export function under(key: string | number, error: unknown): unknown {
  if (error instanceof NotJson) error.keys.unshift(key);
  return error;
}

interface Visited<Result> {
  readonly result: Result;
  readonly values: number;
  readonly characters: number;
  readonly height: number;
}

export class Walk<Result, Beside = undefined> {
  /** How much text the parts so far would be, if each reference were written out. Visitors add their strings. */
  characters = 0;
  /** Visitors count each value that they meet. */
  values = 0;
  readonly #visitor: (container: object, beside: Beside) => Result;
  readonly #maxDepth: number;
  readonly #isSent: boolean;
  readonly #around: object[] = [];
  #visited: Map<object, Visited<Result>> | undefined;
  #repeated = 0;
  #deepest = 0;

  constructor(visitor: (container: object, beside: Beside) => Result, maxDepth: number, isSent: boolean) {
    this.#visitor = visitor;
    this.#maxDepth = maxDepth;
    this.#isSent = isSent;
  }

  /** Gives what the visitor makes of a list or an object. A large one that was met before is not entered again. */
  enter(container: object, beside: Beside): Result {
    const around = this.#around;
    const depth = around.length;
    const visited = this.#visited?.get(container);
    if (visited) return this.#repeat(visited, depth);
    for (let level = 0; level < depth; level++) if (around[level] === container) throw unfit("a cycle");
    this.#checkDepth(depth);

    const { values, characters } = this;
    const deepest = this.#deepest;
    this.#deepest = depth;
    around.push(container);
    const result = this.#visitor(container, beside);
    around.pop();
    if (this.values - values >= MIN_REMEMBERED_VALUES) {
      this.#checkSize();
      this.#visited ??= new Map();
      this.#visited.set(container, {
        result,
        values: this.values - values,
        characters: this.characters - characters,
        height: this.#deepest - depth,
      });
    }
    if (deepest > this.#deepest) this.#deepest = deepest;
    return result;
  }

  forget(container: unknown): void {
    this.#visited?.delete(container as object);
  }

  #repeat({ result, values, characters, height }: Visited<Result>, depth: number): Result {
    this.#checkDepth(depth + height);
    this.#deepest = Math.max(this.#deepest, depth + height);
    this.values += values;
    this.characters += characters;
    this.#repeated += characters + values * CHARACTERS_PER_VALUE;
    this.#checkSize();
    return result;
  }

  #checkDepth(depth: number): void {
    if (depth > this.#maxDepth) throw unfit(`nested more than ${this.#maxDepth} levels deep`);
  }

  #checkSize(): void {
    const isTooRepeated = this.#isSent && this.#repeated > MAX_REPEATED_CHARACTERS;
    if (!isTooRepeated && this.characters + this.values * CHARACTERS_PER_VALUE <= MAX_CHARACTERS) return;
    const megabytes = Math.round((isTooRepeated ? MAX_REPEATED_CHARACTERS : MAX_CHARACTERS) / 1e6);
    throw new NotJson(
      `where the value passes ${megabytes} MB as JSON, which writes a shared part out for each reference to it`,
      "Keep each shared part once, and refer to it by an id.",
    );
  }
}
