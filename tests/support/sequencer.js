// Jest starts the slowest files first, so that no core idles at the end. Until it has timed them it goes by their size,
// which misjudges the small files that start other programs.
import Sequencer from "@jest/test-sequencer";

const STARTS_PROGRAMS = [
  /package.install/,
  /tests.(examples|cli|backends)\b/,
  /tests.(browser|docs|kit|conformance)\b/,
];

function rank({ path }) {
  const index = STARTS_PROGRAMS.findIndex((pattern) => pattern.test(path));
  return index < 0 ? STARTS_PROGRAMS.length : index;
}

export default class extends Sequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    return sorted.every((test) => test.duration !== undefined) ? sorted : sorted.sort((a, b) => rank(a) - rank(b));
  }
}
