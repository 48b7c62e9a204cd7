/** A count of successes, beside the number of trials or of failures. */

import { sum } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { numberAt, numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { gainsAsOffset, saysExposure } from "./exposure.js";
import { isWhole, type Numbers, profileOf } from "./profile.js";
import { anyWord, headWord, namesAmount, namesTime, wordsOf } from "./vocabulary.js";

const namesTrials = headWord(
  "n m nn tot total ntotal trials? ntrials attempts? tries tested examined inspected sampled screened treated exposed risk",
  "sown planted seeds eggs people persons patients subjects sent shots offered enrolled applicants denominator size of",
);
const namesSize = anyWord("group batch sample brood litter clutch");
const FEWEST_PASSING = 3;
const MOST_TRIED = 5;
/** What is counted, and what its remainder is called. */
const REMAINDERS: [RegExp, RegExp][] = [
  [/^n?cases?$/, /^n?controls?$/],
  [/^n?(?:success(?:es)?|pass(?:ed)?)$/, /^n?fail(?:ures?|ed|s)?$/],
  [/^n?(?:dead|died|deaths|killed)$/, /^n?(?:alive|surviv(?:ed|ors))$/],
  [/^n?(?:alive|surviv(?:ed|ors))$/, /^n?(?:dead|died|deaths|killed)$/],
  [/^n?(?:yes|pos(?:itives?)?)$/, /^n?(?:no|neg(?:atives?)?)$/],
  [/^n?(?:wins|won|hits|correct|admitted)$/, /^n?(?:losses|lost|misses|wrong|rejected)$/],
];

export function successesAndTrials(context: Context): Advice | undefined {
  const { response, model } = context;
  if (!context.allows("logistic", "probit") || model.trials !== undefined || model.offset !== undefined)
    return undefined;
  if (!isWhole(response) || namesAmount(response.name)) return undefined;
  const { least, most, distinct } = profileOf(response);
  if (least < 0 || most < 2 || distinct.length < 3) return undefined;
  const counts = context.free.filter(isWhole).filter((column) => profileOf(column).least >= 0);
  const family = model.family ?? "logistic";

  const trials = counts
    .filter((each) => !numbersOf(each).some((size, row) => numberAt(response, row) > size))
    .sort((a, b) => Number(namesTrials(b.name)) - Number(namesTrials(a.name)))
    .slice(0, MOST_TRIED)
    .find((column) => holdsTrials(column, response, context));
  if (trials) {
    return {
      code: "successes_and_trials",
      finding: `${quote(response.name)} seems to count the successes among as many trials as ${quote(trials.name)} says.`,
      remedy: "fit the chance of success",
      fix: { model: { family, trials: trials.name } },
    };
  }
  const remainder = REMAINDERS.find(([counted]) => counted.test(bare(response.name)))?.[1];
  const failures = counts.find(({ name }) => remainder?.test(bare(name)) || negates(bare(name), bare(response.name)));
  if (!failures) return undefined;
  const total = `${response.name} + ${failures.name}`;
  return {
    code: "successes_and_trials",
    finding: `${quote(response.name)} and ${quote(failures.name)} seem to count the two outcomes of the same trials.`,
    remedy: "fit the chance of the first",
    fix: {
      model: { family, trials: total, ...(context.adding("exclude", [failures]).model as object) },
      format: { sums: { [total]: [response.name, failures.name] } },
    },
  };
}

/** "disagree" beside "agree", or "cured" beside "not cured". */
function negates(one: string, other: string): boolean {
  const [short, long] = [one, other].sort((a, b) => a.length - b.length);
  return short.length > 2 && long.endsWith(short) && /^(?:non|not|un|dis|in) ?$/.test(long.slice(0, -short.length));
}

function bare(name: string): string {
  return wordsOf(name)
    .join(" ")
    .replace(/^(?:n|no|num|number)(?: of)? (?=\w)/, "");
}

function holdsTrials(trials: Numbers, successes: Numbers, context: Context): boolean {
  const [n, y] = [numbersOf(trials), numbersOf(successes)];
  const isNamed = namesTrials(trials.name) && (!namesAmount(trials.name) || namesSize(trials.name));
  if (isNamed)
    return !/^[mn]$/i.test(trials.name) || profileOf(successes).least <= 5 || gainsAsOffset(trials, context).none >= 0;
  const { distinct, most } = profileOf(trials);
  // One number in every row is no predictor, and is there to say what the counts are out of.
  if (distinct.length === 1) return profileOf(successes).most >= 0.6 * most;
  // Unnamed, the bound must be seen to bind: were the two unrelated, so many counts would pass it.
  const sizes = context.probe.on(trials).sort();
  const passing =
    sum(
      context.probe.y.map((count) =>
        Math.max(
          0,
          sizes.findIndex((size) => !(size < count)),
        ),
      ),
    ) / sizes.length;
  const reached = n.filter((size, row) => y[row] === size).length;
  // A bound that the counts stay far below is an exposure.
  const isNear = sum(y.filter(Number.isFinite)) > 0.03 * sum(n.filter(Number.isFinite));
  if (isNear && passing >= 1 && bare(trials.name) === "size") return true;
  if (passing < FEWEST_PASSING || !isNear || (reached === 0 && saysExposure(trials.name)) || reached >= n.length / 2)
    return false;
  if (reached >= 3 && passing >= 5 * FEWEST_PASSING && !namesAmount(trials.name)) return true;
  // Successes are in proportion to their trials.
  const { none, free } = gainsAsOffset(trials, context);
  return none > FEWEST_PASSING && free > -Math.max(3, 0.1 * none) && !namesTime(trials.name);
}
