/** A custom model's predictions: its likelihoods' arguments on new rows, under each of the stored draws. */
import { allRows } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { Statements } from "../../expression/language/statements.js";
import { textOf } from "../../expression/language/syntax.js";
import { clamp } from "../../math/special.js";
import { centralInterval, range, TAILS } from "../../math/statistics.js";
import type { CustomOutline } from "../../models/custom/custom-outline.js";
import { type Forecast, forecastsOf } from "../../models/custom/layout/forecasts.js";
import { targetsOfRows } from "../../models/custom/layout/rows-used.js";
import { newLevelsIn } from "../../models/custom/new-levels.js";
import { ByDraw, OnDraws } from "../../models/custom/on-draws.js";
import type { Draws } from "../../posterior/draws.js";
import { TemperaError } from "../../spec/errors.js";
import type { PredictOptions } from "../../spec/questions.js";
import { figureOf, type Prediction } from "../../spec/result.js";
import { Predictive } from "./predictive.js";
import { parametersIn } from "./stored-parameters.js";

/** A request works on about this many pairs of a row and a draw, for its means and for its predictive intervals. */
const BUDGET = { means: 4e6, tails: 4e5 };
const DRAWS = { fewest: 200, whenCostly: 25, forTails: [50, 1000] } as const;

type OfNumber = Extract<Prediction, { mean: unknown }>;

function layOut(
  { spec, facts = [] }: CustomOutline,
  table: Table,
  newLevels?: Map<string, string[]>,
): [OnDraws, Forecast[]] {
  const laid = new OnDraws(new Statements(spec), facts, { table, rows: allRows(table.rows), areNew: true, newLevels });
  const { environment, likelihood, pick } = laid;
  const { statements, onRows, rowAxis } = environment;
  const forecasts = targetsOfRows(statements).flatMap((target) =>
    forecastsOf(target, likelihood, onRows, rowAxis, pick),
  );
  if (forecasts.length > 0) return [laid, forecasts];
  throw new TemperaError("invalid_spec", "This model's likelihood runs over a vector, so it predicts no rows.");
}

/** With no `tails`, it gives the mean alone. */
function summariser({ law, mean }: Forecast, byDraw: ByDraw, tails: number | undefined): (row: number) => OfNumber {
  if (tails === undefined) return (row: number): OfNumber => ({ mean: figureOf(byDraw.mean(mean, row)) }) as OfNumber;
  const [predictive, steps] = [new Predictive(law.distribution, tails), [mean, ...law.inputs]];
  const room = steps.map(() => new Float64Array(byDraw.count));
  return (row: number): OfNumber => {
    const [centre, [means, ...columns]] = [
      byDraw.mean(mean, row),
      steps.map((step, k) => byDraw.column(step, row, room[k])),
    ];
    const interval = Number.isFinite(centre) ? centralInterval(means) : TAILS.map(() => Number.NaN);
    const ends = predictive.interval(columns, Number.isFinite(centre) ? centre : 0, interval[1] - interval[0] || 1);
    return { mean: figureOf(centre), interval: interval.map(figureOf), predictiveInterval: ends.map(figureOf) };
  };
}

function classesOf({ probabilities }: Forecast, byDraw: ByDraw, row: number): Prediction {
  const chances = probabilities.map((step) => byDraw.mean(step, row));
  const likeliest = chances.indexOf(Math.max(...chances));
  return {
    probabilities: Object.fromEntries(chances.map((chance, k) => [k + 1, chance])),
    class: String(likeliest + 1),
  };
}

export function predictCustom(
  outline: CustomOutline,
  draws: Draws,
  table: Table,
  { intervals = true }: PredictOptions = {},
): Prediction[] {
  if (outline.spec.likelihood === undefined) {
    const way = "Write it as likelihood, in the form y ~ distribution(...), or work them out from its draws.";
    throw new TemperaError("invalid_spec", `A custom model with no likelihood makes no predictions. ${way}`);
  }
  if (table.rows === 0) return [];
  const asFitted = layOut(outline, table);
  const newLevels = newLevelsIn(asFitted[0].environment);
  const [laid, forecasts] = newLevels.size > 0 ? layOut(outline, table, newLevels) : asFitted;
  const inputs = forecasts.flatMap(({ law }) => law.inputs);
  const byDraw = new ByDraw(
    laid,
    [...forecasts.flatMap(({ mean, probabilities }) => [mean, ...probabilities]), ...inputs],
    intervals,
  );
  const wanted = Math.max(DRAWS.fewest, BUDGET.means / table.rows);
  byDraw.add(parametersIn(draws, outline, clamp(byDraw.affordable, DRAWS.whenCostly, wanted)));
  const tails = Math.min(byDraw.count, Math.round(clamp(BUDGET.tails / table.rows, ...DRAWS.forTails)));
  const summarisers = forecasts.map((forecast) => summariser(forecast, byDraw, intervals ? tails : undefined));
  const isUndefined = (row: number): boolean =>
    inputs.some((step) =>
      step.isConstant ? Number.isNaN(byDraw.mean(step, row)) : !Number.isFinite(byDraw.mean(step, row)),
    );
  const cause = laid.environment.alongSeries.size > 0 ? " Its series may have a gap before it." : "";
  return range(table.rows).map((row): Prediction => {
    const error =
      laid.environment.rowFaults?.get(row) ??
      (isUndefined(row) && `The likelihood's arguments are not finite in this row.${cause}`);
    if (error) return { error };
    if (forecasts.length === 1)
      return forecasts[0].probabilities.length > 0 ? classesOf(forecasts[0], byDraw, row) : summarisers[0](row);
    const each = summarisers.map((summarise) => summarise(row));
    return {
      ...each[0],
      outcomes: Object.fromEntries(
        forecasts.map((forecast, k) => [
          textOf(forecast.outcome),
          { ...each[k], ...(forecast.probabilities.length > 0 && classesOf(forecast, byDraw, row)) },
        ]),
      ),
    };
  });
}
