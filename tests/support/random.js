/** Returns `below(limit)`, which gives whole numbers from 0. A seed always gives the same ones, so a failure repeats. */
export function seededRandom(seed) {
  let last = seed;
  return (limit) => {
    last = (last * 48271) % 2147483647;
    return last % limit;
  };
}
