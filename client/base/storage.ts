// What one document of a tab leaves for the next. Where the browser refuses storage, nothing is left.

export function recall<Value>(name: string): Value | undefined {
  try {
    return JSON.parse(sessionStorage[name]);
  } catch {
    return undefined;
  }
}

/** Undefined removes it. Says whether it worked. */
export function remember(name: string, value: unknown): boolean {
  try {
    if (value === undefined) sessionStorage.removeItem(name);
    else sessionStorage[name] = JSON.stringify(value);
    return true;
  } catch {
    return false;
  }
}

/** Set once the client itself reloads. The user has not asked to start afresh then, so more is left. */
export let isReloading = false;

export function reload(): void {
  isReloading = true;
  location.reload();
}
