/** A slope that differs between the groups of a random intercept: the score test for its variance. */
import { clamp } from "../../math/special.js";
import { sum, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { MOST_SLOPES } from "../../spec/model.js";
import { adding, type Check, ofResiduals, strongest } from "./check.js";
import { byGroup } from "./pictures.js";
import { type Labels, sumsByGroup } from "./quick-fit/effects.js";
import { chanceOf, criticalDeviate } from "./quick-fit/score-tests.js";
import { leftOut, type Predictor, type Subject } from "./quick-fit/subject.js";

const MOST_TRIED = 20;
const FEWEST_GROUPS = 5;
/** A group's few rows say little of its slope, so the chosen variables take a larger share of the false alarms. */
const LEVEL = 0.015;
/** In sds. Rows that lie further out would decide the test alone. */
const REACH = 1.5;
/** The slopes must add this much to the variance of a common slope, and this share to that of a row. */
const LEAST = { ratio: 1.3, share: 0.03 };

/** The column less its mean in each group, over its sd. Nothing, if it hardly varies within groups. */
function within(x: Float64Array, labels: Labels): Float64Array | undefined {
  const [totals, counts] = [x, x.map(() => 1)].map((each) => sumsByGroup(labels, each));
  const rest = x.map((value, i) => value - totals[labels.groupOf[i]] / counts[labels.groupOf[i]]);
  const spread = variance(rest);
  return spread > 0.05 * variance(x) ? rest.map((value) => clamp(value / Math.sqrt(spread), -REACH, REACH)) : undefined;
}

function run(subject: Subject): ReturnType<Check["run"]> {
  const slopes = new Map(Object.entries(subject.spec.randomSlopes ?? {}));
  const groupings = subject.groupings.filter(
    ({ name, groups, groupOf }) =>
      groups >= FEWEST_GROUPS && groupOf.length >= 2.5 * groups && (slopes.get(name)?.length ?? 0) < MOST_SLOPES,
  );
  const tried = subject.predictors
    .filter(({ columns }) => columns.length === 1)
    .flatMap((predictor) => groupings.map((labels) => ({ predictor, labels })))
    .filter(({ predictor, labels }) => !slopes.get(labels.name)?.includes(predictor.name))
    .slice(0, MOST_TRIED)
    .flatMap(({ predictor, labels }) => {
      const effects = { ...labels, z: within(predictor.columns[0], labels) };
      const given = leftOut(predictor);
      return effects.z ? { predictor, effects, ...subject.worst((tests) => tests.ofEffects(effects, given)) } : [];
    });
  if (tried.length === 0) return "untested";
  const chosen = tried.filter(({ predictor }) => predictor.isChosen).length;
  const boundOf = ({ isChosen }: Predictor): number =>
    isChosen ? criticalDeviate(chosen, LEVEL) : criticalDeviate((tried.length - chosen) * subject.tests.length);
  const worst = strongest(
    tried.filter(({ predictor, deviate, ratio, variance, tests }) => {
      const share = (variance * sum(tests.weights)) / subject.size / Math.max(1, tests.dispersion);
      return deviate > boundOf(predictor) && ratio > LEAST.ratio && share > LEAST.share;
    }),
  );
  if (!worst) return "passed";
  const [column, grouping] = [worst.predictor.name, worst.effects.name];
  return {
    finding:
      `The slope of ${quote(column)} differs between the groups of ${quote(grouping)}, ${worst.ratio.toFixed(1)} times ` +
      `as much in variance as chance allows (${chanceOf(worst.deviate)}). Its interval is too narrow, and its probability too high.`,
    remedy: "give each group a slope of its own",
    fix: { model: { randomSlopes: { [grouping]: adding(slopes.get(grouping), column) } } },
    ...(!grouping.includes(":") && { gain: worst.gain }),
    picture: byGroup(worst.effects, worst.tests, grouping, "Extra slope"),
  };
}

export const varyingSlopes: Check = { code: "varying_slopes", run: ofResiduals(run) };
