/** Runs every step in turn, so that one failure leaves nothing else open, and then throws the first error. */
export async function runAll(steps) {
  const errors = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
