/** Counts the journeys of states from the cold end of a ladder to the hot end and back. */

const UNSEEN = 0;
const LEFT_COLD = 1;
const REACHED_HOT = 2;

export class RoundTrips {
  /** `stages` says how far along its journey the state on each rung is. */
  readonly state: { stages: number[]; count: number } = { stages: [], count: 0 };

  get count(): number {
    return this.state.count;
  }

  /** Forgets the journeys under way, and keeps the count. */
  restart(rungs: number): void {
    this.state.stages = Array.from({ length: rungs }, (_, rung) => (rung === 0 ? LEFT_COLD : UNSEEN));
  }

  /** The states of `rung` and of its hotter neighbour have traded places. */
  swap(rung: number): void {
    const { stages } = this.state;
    const rising = stages[rung];
    const falling = stages[rung + 1];
    if (rung === 0 && falling === REACHED_HOT) this.state.count++;
    stages[rung] = rung === 0 ? LEFT_COLD : falling;
    stages[rung + 1] = rung + 2 === stages.length && rising === LEFT_COLD ? REACHED_HOT : rising;
  }
}
