/** Lets steps run side by side, except that one under suspicion has the process to itself. */
export class Gate {
  private readonly inside: Set<Promise<unknown>> = new Set();
  private lastAlone: Promise<unknown> = Promise.resolve();

  pass<T>(alone: boolean, work: () => Promise<T>): Promise<T> {
    const turn = alone ? Promise.all(this.inside) : this.lastAlone;
    const outcome = turn.then(work);
    const leave = (): void => void this.inside.delete(left);
    const left: Promise<void> = outcome.then(leave, leave);
    this.inside.add(left);
    if (alone) this.lastAlone = left;
    return outcome;
  }
}
