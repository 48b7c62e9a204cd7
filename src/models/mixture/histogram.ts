/** A histogram of the data, kept with the outline so that a report needs no table. */
import { clamp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import type { MixtureExhibit } from "../../spec/exhibits.js";

export type Histogram = MixtureExhibit["histogram"];

/** Bars have a round width, and are narrower than the usual rules make them, as those assume a single mode. */
export function histogramOf(values: Float64Array): Histogram {
  const least = values.reduce((a, b) => Math.min(a, b));
  const span = values.reduce((a, b) => Math.max(a, b)) - least;
  const wanted = span / clamp(3 * Math.sqrt(values.length), 10, 80);
  const decade = 10 ** Math.floor(Math.log10(wanted));
  const width = decade * ([1, 2, 5].find((multiple) => multiple * decade >= wanted) ?? 10);
  const from = Math.floor(least / width) * width;
  const barOf = (value: number): number => Math.max(0, Math.floor((value - from) / width + 1e-9));
  const counts = new Float64Array(barOf(least + span) + 1);
  for (const value of values) counts[Math.min(barOf(value), counts.length - 1)]++;
  return range(counts.length).map((bar) => ({
    from: from + bar * width,
    to: from + (bar + 1) * width,
    density: counts[bar] / (values.length * width),
  }));
}
