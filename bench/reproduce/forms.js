// How long each experiment runs. The full form has the publications' lengths, and the quick form about a tenth of them.
// Lengths are in sweeps and include the burn-in. A `reference` is the length of the run of `auto` that stands for the truth.

export const FORMS = {
  quick: {
    linear: { dataSets: 10, sweeps: 10_000, burnIn: 1000 },
    logistic: {
      dataSets: 10,
      runs: 3,
      sweeps: 20_000,
      burnIn: 2000,
      pilots: [1000, 10_000],
      reference: { targetEss: 10_000 },
    },
    arrhythmia: { runs: 2, sweeps: 40_000, burnIn: 4000, pilots: [10_000], reference: { iterations: 1500 } },
    validation: { sweeps: 20_000, burnIn: 4000 },
    thesisSynthetic: { runs: 10, sweeps: 20_000, burnIn: 2000, reference: { iterations: 2000 } },
    thesisArrhythmia: { runs: 2, sweeps: 30_000, burnIn: 10_000 },
  },
  full: {
    linear: { dataSets: 30, sweeps: 30_000, burnIn: 3000 },
    logistic: {
      dataSets: 30,
      runs: 10,
      sweeps: 200_000,
      burnIn: 20_000,
      pilots: [1000, 2000, 5000, 10_000],
      reference: { targetEss: 100_000 },
    },
    arrhythmia: {
      runs: 10,
      sweeps: 400_000,
      burnIn: 40_000,
      pilots: [10_000, 50_000, 100_000],
      reference: { iterations: 30_000 },
    },
    validation: { sweeps: 400_000, burnIn: 40_000 },
    thesisSynthetic: { runs: 10, sweeps: 200_000, burnIn: 20_000, reference: { iterations: 20_000 } },
    thesisArrhythmia: { runs: 10, sweeps: 300_000, burnIn: 100_000 },
  },
};
