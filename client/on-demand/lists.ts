// What wb-each needs only once its list changes. Updates wait for this part, and lists stay right without it.
export { clearAtOnce } from "./lists/clear.ts";
export { markRows } from "./lists/positions.ts";
export { rowsToLeave } from "./lists/rows-to-leave.ts";
