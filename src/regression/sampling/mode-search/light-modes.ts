/**
 * A mode of little weight can lie far enough away to move a mean. A run that happens never to enter it then gives the wrong
 * mean with a small error, and nothing in its draws shows that. So the weight that a search found sets the run's least length.
 */

/** The run should expect so many draws from the mode. */
const DRAWS = 16;
/** In the main mode's sds. A smaller shift of a mean is within three of its errors at the default precision. */
const LEAST_SHIFT = 0.1;
/** A lighter mode shifts a mean by under a fiftieth of the whole posterior's sd, however far away it is. */
const LEAST_WEIGHT = 2e-4;

/** Over all chains. The distance is from the main mode, in its sds. */
export function drawsToWeigh(weight: number, distance: number): number {
  return weight > LEAST_WEIGHT && weight * distance > LEAST_SHIFT ? Math.ceil(DRAWS / weight) : 0;
}

/**
 * A lighter model shifts an inclusion by less than the error that is allowed it at the default precision. One that is several
 * flips from the best counts sooner, because the models on the way to it can hold several times as much.
 */
const LEAST_OF_MODEL = { neighbour: 0.005, further: 0.002 };
/** No run is made longer than a model of this weight would ask. */
const LIGHTEST_ASKED = 0.008;

/** For a model that only its own block or jump reaches. Those take turns, so the more `rivals`, the fewer and longer its visits. */
export function drawsToWeighModel(weight: number, flips: number, rivals: number): number {
  if (!(weight > LEAST_OF_MODEL[flips > 1 ? "further" : "neighbour"])) return 0;
  return Math.ceil((DRAWS * (1 + rivals / 2)) / Math.max(weight, LIGHTEST_ASKED));
}
