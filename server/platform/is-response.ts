/** Hono's Node server replaces the global class, after which `instanceof` misses what `fetch()` and older code made. */
export function isResponse(value: unknown): value is Response {
  return value instanceof Response || Object.prototype.toString.call(value) === "[object Response]";
}
