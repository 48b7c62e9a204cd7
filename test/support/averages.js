// Averages of named quantities along a Markov chain, with batch-means errors, and their comparison with known values.

const BATCHES = 100;

/** Over a few thousand comparisons of a right sampler, one this many standard errors out is still unlikely. */
const MOST_STANDARD_ERRORS = 4.5;

/** Averages the lists that `next` returns, about `draws` times in all. Gives `{mean, se}` for each of `names`. */
export function average(names, draws, next) {
  const batchLength = Math.ceil(draws / BATCHES);
  const batches = names.map(() => new Float64Array(BATCHES));
  for (let batch = 0; batch < BATCHES; batch++) {
    for (let draw = 0; draw < batchLength; draw++) {
      const values = next();
      for (let i = 0; i < names.length; i++) batches[i][batch] += values[i] / batchLength;
    }
  }
  const summarise = (means) => {
    const mean = means.reduce((total, value) => total + value) / BATCHES;
    const squares = means.reduce((total, value) => total + (value - mean) ** 2, 0);
    const products = means.reduce((total, value, i) => total + (value - mean) * ((means[i - 1] ?? mean) - mean), 0);
    // Short batches resemble their neighbours, which is allowed for as in a first-order autoregression.
    const inflation = products > 0 ? (squares + products) / (squares - products) : 1;
    return { mean, se: Math.sqrt((inflation * squares) / (BATCHES - 1) / BATCHES) };
  };
  return new Map(names.map((name, i) => [name, summarise(batches[i])]));
}

/** Describes each quantity whose two estimates differ by more than chance allows. */
export function discrepancies(found, expected) {
  return [...expected].flatMap(([name, truth]) => {
    const { mean, se } = found.get(name);
    const errors = (mean - truth.mean) / Math.hypot(se, truth.se, 1e-9);
    if (Math.abs(errors) <= MOST_STANDARD_ERRORS) return [];
    return `${name} is ${mean.toPrecision(4)}, not ${truth.mean.toPrecision(4)} (${errors.toFixed(1)} standard errors)`;
  });
}
