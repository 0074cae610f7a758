export function makeDice(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  return { random, chance: (p) => random() < p, between: (low, high) => low + Math.floor(random() * (high - low + 1)) };
}
