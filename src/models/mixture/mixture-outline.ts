/** Checks a normal mixture against its data, and fills in priors that follow the data's location and spread. */
import { locationOf } from "../../data/encoding.js";
import { valuesOn } from "../../data/field.js";
import { completeRows, requireReadable } from "../../data/rows.js";
import { columnFinder, type Table } from "../../data/table.js";
import { range } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { MixtureSpec } from "../../spec/model.js";
import type { FoundModes } from "../modes/mode-search.js";
import { type Outline, plainOutline } from "../outline.js";
import { type Histogram, histogramOf } from "./histogram.js";

export interface MixturePrior {
  mean: { mean: number; sd: number };
  variance: { shape: number; rate: number };
  concentration: number;
}

export interface MixtureOutline extends Outline {
  spec: MixtureSpec & { prior: MixturePrior };
  /** The response is sampled as (value - centre) / scale. */
  location: { centre: number; scale: number };
  histogram: Histogram;
  /** What the search for modes found, if one was made: as `hill` if `auto` needs no ladder to the prior, or else as `modes`. */
  hill?: FoundModes;
  modes?: FoundModes;
}

/** A mixture's parameters are all its means, then all its variances, then all its weights. */
const PARTS = ["mean", "variance", "weight"];
const FEWEST_ROWS = 2;
/** The smallest whole shape at which the variance of an empty component has a finite variance itself. */
const VARIANCE_SHAPE = 3;
/** A prior further than this from the data's scale would overflow the likelihood. */
const LARGEST_MISMATCH = 1e30;

export function responseOn(name: string, table: Table, rows: Int32Array): Float64Array {
  return valuesOn({ name }, columnFinder(table)(name, "model.response"), rows);
}

function completePrior({ prior, components }: MixtureSpec, centre: number, scale: number): MixturePrior {
  const { mean = centre, sd = 2 * scale } = prior.mean;
  // Evenly spaced components then expect a standard deviation of about a fifth of their spacing.
  const { shape = VARIANCE_SHAPE, rate = (shape / VARIANCE_SHAPE) * (scale / components) ** 2 } = prior.variance;
  const ratios = [sd / scale, Math.sqrt(rate / shape) / scale, 1 + Math.abs(mean - centre) / scale];
  if (ratios.some((ratio) => Math.max(ratio, 1 / ratio) > LARGEST_MISMATCH)) {
    const message = "The prior differs from the scale of the data by a factor of over 1e30. Check its units.";
    throw faultAt("invalid_spec", "model.prior", message);
  }
  return { mean: { mean, sd }, variance: { shape, rate }, concentration: prior.concentration };
}

export function outlineMixture(spec: MixtureSpec, table: Table): MixtureOutline {
  const refuse = (message: string): never => {
    throw faultAt("invalid_data", "model.response", `The response ${quote(spec.response)} ${message}`);
  };
  const column = requireReadable(columnFinder(table)(spec.response, "model.response"));
  if (column.type === "text") refuse(`is text (${quoteSome(column.levels, 5)}), and a normal mixture needs numbers.`);
  const { rows, warnings } = completeRows([column], table.rows, FEWEST_ROWS, () => "Such rows cannot be used.");
  const y = responseOn(spec.response, table, rows);
  const location = locationOf(spec.response, y);
  if (location.scale === 0) refuse(`is ${y[0]} in every row used, so it has no spread to model.`);
  const parameters = PARTS.flatMap((part) => range(spec.components).map((k) => `${part}[${k + 1}]`));
  return {
    ...plainOutline(parameters, table.rows, rows, warnings),
    spec: { ...spec, prior: completePrior(spec, location.centre, location.scale) },
    location,
    histogram: histogramOf(y),
  };
}
