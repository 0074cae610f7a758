export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly element?: Element;
  /** The method whose call failed. */
  readonly method?: string;
  /** In development only. */
  readonly stack?: string;
  readonly fields?: Readonly<Record<string, string>>;
}

export class MissingTarget extends Error {}

export function emit(name: string, detail: unknown): void {
  document.dispatchEvent(new CustomEvent(`wb:${name}`, { detail }));
}

export function report(problem: Problem): void {
  // A form's errors are for its user, and come with every keystroke.
  if (!(problem.fields && problem.element instanceof HTMLFormElement)) {
    console.error("[wirebind] %s: %s", problem.code, problem.message, problem.element ?? "");
  }
  emit("error", problem);
}

/** Runs code that may throw, so that one bad binding, action or hook does not stop the others. */
export function guard(code: string, subject: string, element: Element | undefined, run: () => void): void {
  try {
    run();
  } catch (error) {
    const message = `${subject}: ${(error as Error | undefined)?.message ?? error}`;
    report({ code: error instanceof MissingTarget ? "missing_target" : code, message, element });
  }
}
