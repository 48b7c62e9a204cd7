/**
 * Stops a computation that cannot pause, such as one fit of thousands of columns, once its time has run out. The loops in
 * which such time goes count their work, and the clock is read only every few hundredths of a second.
 */
const MULTIPLY_ADDS_PER_LOOK = 5e7;

class OutOfTime extends Error {}

const watch = { deadline: Number.POSITIVE_INFINITY, untilLook: MULTIPLY_ADDS_PER_LOOK };

/** May throw `OutOfTime`, so whatever is half done must be fit to discard. */
export function spend(multiplyAdds: number): void {
  watch.untilLook -= multiplyAdds;
  if (watch.untilLook > 0) return;
  watch.untilLook = MULTIPLY_ADDS_PER_LOOK;
  if (performance.now() > watch.deadline) throw new OutOfTime();
}

/** Returns false if the work was stopped at the deadline, which is a time of `performance.now()`. */
export function endsBy(deadline: number, work: () => void): boolean {
  watch.deadline = deadline;
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof OutOfTime) return false;
    throw error;
  } finally {
    watch.deadline = Number.POSITIVE_INFINITY;
  }
}
