/**
 * The effective size of several series of equal length, by Geyer's (1992) initial monotone sequence in the form of
 * Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Equations 10 to 13.
 */
import { mean, variance } from "./statistics.js";

export interface Mixing {
  /** NaN if the series are constant, or shorter than 3. */
  ess: number;
  /** Of all the values together. */
  variance: number;
  varianceOfMeans: number;
}

/**
 * Autocovariances about a series' own mean are too low by a share of order 1 / length. For shorter series than this the
 * variogram, which needs no mean, takes their place (Gelman and others 2013, Bayesian Data Analysis, Section 11.5).
 */
const SHORT = 64;

function semivariogram(series: Float64Array[], number: number, lag: number): number {
  let total = 0;
  for (const values of series) {
    for (let i = lag; i < values.length; i++) total += (values[i] - values[i - lag]) ** 2;
  }
  return total / (2 * number * (series[0].length - lag));
}

function autocovariance(centred: Float64Array[], number: number, lag: number): number {
  let total = 0;
  for (const values of centred) {
    for (let i = lag; i < values.length; i++) total += values[i] * values[i - lag];
  }
  return total / (number * centred[0].length);
}

/** Of `number` series, of which those that are not given are all zero. Each is left with its mean taken out. */
export function mixingOf(series: Float64Array[], number: number = series.length): Mixing {
  const { length } = series[0];
  const count = length * number;
  const means = series.map((values) => {
    const centre = mean(values);
    for (let i = 0; i < length; i++) values[i] -= centre;
    return centre;
  });
  while (means.length < number) means.push(0);
  const varianceOfMeans = number > 1 ? variance(means) : 0;
  const spread = autocovariance(series, number, 0);
  const overall = (count * spread + (count - length) * varianceOfMeans) / (count - 1);
  if (length < 3 || !(overall > 0)) return { ess: Number.NaN, variance: overall, varianceOfMeans };

  const within = (spread * length) / (length - 1);
  const drift = (lag: number): number =>
    length < SHORT ? semivariogram(series, number, lag) : within - autocovariance(series, number, lag);
  const correlation = (lag: number): number => 1 - drift(lag) / (spread + varianceOfMeans);
  let time = -1;
  let lag = 0;
  let even = 1;
  let pair = 1 + correlation(1);
  for (let least = pair; lag < length - 5 && pair > 0; pair = even + correlation(lag + 1)) {
    least = Math.min(least, pair);
    time += 2 * least;
    lag += 2;
    even = correlation(lag);
  }
  // With no pair summed, nothing is known of the correlations, and half the draws are credited.
  time = lag === 0 ? 2 : time + (even > 0 || pair >= 0 ? even : 0);
  return { ess: count / Math.max(time, 1 / Math.log10(count)), variance: overall, varianceOfMeans };
}
