/** What a regression expects of a typical row as each chosen variable moves, on the response's own scale. */
import { type Field, widthOf } from "../../data/field.js";
import type { ReadOptions } from "../../data/read-options.js";
import { allRows } from "../../data/rows.js";
import type { Column, Table } from "../../data/table.js";
import { range } from "../../math/statistics.js";
import { firstIndicator } from "../../models/observation.js";
import type { Draws } from "../../posterior/draws.js";
import type { Exhibits, ResponseCurve } from "../../spec/exhibits.js";
import type { RowDraws } from "../families/family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { averagesOf, type Measure } from "./averaging.js";
import { sourcesOf } from "./computed-rows.js";
import { hasMeans, measureOf, summaryOf } from "./effects.js";
import { survivalOf } from "./new-rows.js";

const MOST = { variables: 8, levels: 12, lines: 4, draws: 500 };
const POINTS = { along: 21, times: 41 };
/** A number is drawn over its range, but no further from its mean than so many sds. */
const REACH = 2.5;

/** The encoding's terms that are in half of the draws or more, most often first. Each column is there once. */
function chosenTerms(outline: RegressionOutline, draws: Draws): number[] {
  const { encoding, spec } = outline;
  const [first, counts] = [firstIndicator(outline), encoding.terms.map(() => 0)];
  draws.forEachEntry((_, quantity) => {
    if (quantity >= first && quantity - first < counts.length) counts[quantity - first]++;
  });
  const readBy = (name: string): string[] => sourcesOf(outline, name);
  const names = [...new Set(encoding.terms.map(({ name }) => name))];
  // x cannot move while x² stands still.
  const movesAlone = (name: string): boolean =>
    !spec.computed ||
    !names.some((other) => other !== name && readBy(other).some((each) => readBy(name).includes(each)));
  return range(counts.length)
    .filter((term) => counts[term] >= draws.count / 2)
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, 4 * MOST.variables)
    .filter(
      (term, at, all) => all.findIndex((other) => encoding.terms[other].name === encoding.terms[term].name) === at,
    )
    .filter((term) => movesAlone(encoding.terms[term].name))
    .slice(0, MOST.variables);
}

function cellsFor({ encoding }: RegressionOutline, term: number, isOverTime: boolean): number[] {
  const { levels, range: [least, most] = [-Infinity, Infinity] } = encoding.terms[term];
  if (levels) return range(Math.min(levels.length, isOverTime ? MOST.lines : MOST.levels));
  const column = encoding.terms.slice(0, term).reduce((total, field) => total + widthOf(field), 0);
  const [centre, sd] = [encoding.centres[column], encoding.scales[column]];
  const at = (sds: number): number => Math.min(most, Math.max(least, centre + sds * sd));
  // Only a column of two values has a variance this near the greatest that its range allows.
  if (sd * sd >= 0.999 * (most - centre) * (centre - least)) return [least, most];
  const unit = 10 ** Math.floor(Math.log10(sd) - 0.5);
  if (isOverTime)
    return [...new Set([-1, 1].map((sds) => Number((Math.round(at(sds) / unit) * unit).toPrecision(12))))];
  return range(POINTS.along).map((i) => at(-REACH) + ((at(REACH) - at(-REACH)) * i) / (POINTS.along - 1));
}

/** Typical rows, in each of which one column has another value. An offset is 0, an exposure 1, and a group a new one. */
function typicalRows(
  { encoding, spec, units = [] }: RegressionOutline,
  moves: { name: string; cell: number }[],
): Table {
  const columns = new Map<string, Column>();
  const add = ({ name, levels }: Field, usual: number): void => {
    const cells = moves.map((move) => (move.name === name ? move.cell : usual));
    const contents = levels
      ? { type: "text" as const, levels, codes: Int32Array.from(cells) }
      : { type: "number" as const, values: Float64Array.from(cells) };
    if (!columns.has(name)) columns.set(name, { name, ...contents });
  };
  for (const { terms, fills } of [encoding, ...units.flatMap(({ slopes }) => slopes ?? [])])
    for (const [term, field] of terms.entries()) add(field, fills[term]);
  if (spec.offset !== undefined) add({ name: spec.offset }, 0);
  if (spec.exposure !== undefined) add({ name: spec.exposure }, 1);
  return { rows: moves.length, columns: [...columns.values()] };
}

export function responseCurves(outline: RegressionOutline, draws: Draws, training?: ReadOptions): Partial<Exhibits> {
  const { encoding, response, spec } = outline;
  const terms = hasMeans(outline) ? chosenTerms(outline, draws) : [];
  const horizon = spec.event === undefined ? undefined : (response.followUp ?? response.times?.at(-1));
  if (terms.length === 0 || (response.times && horizon === undefined)) return {};
  const times = horizon === undefined ? undefined : range(POINTS.times).map((i) => horizon * (i / (POINTS.times - 1)));
  const survival = times && survivalOf(outline, "time");
  const overTime: Measure | undefined =
    survival && ((row: RowDraws): Float64Array[] => times.map((time) => survival(time, row)));
  const { measure, classes } = overTime ? { measure: overTime, classes: undefined } : measureOf(outline);
  const cells = terms.map((term) => cellsFor(outline, term, times !== undefined));
  const moves = terms.flatMap((term, i) => cells[i].map((cell) => ({ name: encoding.terms[term].name, cell })));
  const sets = Array.from(allRows(moves.length), (row) => Int32Array.of(row));
  const averages = averagesOf(outline, draws, typicalRows(outline, moves), { sets, draws: MOST.draws }, measure);

  const curves = terms.map((term, i): ResponseCurve => {
    const { name, levels } = encoding.terms[term];
    const column = training?.columns.find((each) => each.name === name);
    const figures = averages.splice(0, cells[i].length).map((ofRow) => ofRow.map(summaryOf));
    const values = cells[i].map((cell) => levels?.[cell] ?? cell);
    const subject = {
      variable: column?.amendments?.some(({ key }) => key === "logarithms") ? `log(${name})` : name,
      ...(!levels && column?.type === "date" && { isDate: true }),
    };
    if (times) return { ...subject, x: times, lines: values.map((at, k) => ({ at, points: figures[k] })) };
    const lines = (classes ?? [undefined]).map((at, k) => ({ at, points: figures.map((ofRow) => ofRow[k]) }));
    return { ...subject, x: values.length === 2 && !subject.isDate ? values.map(String) : values, lines };
  });
  return times ? { survivalCurves: curves } : { responseCurves: curves };
}
