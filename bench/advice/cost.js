// What the checks of a fit add to a job, in CPU seconds. Usage: node bench/advice/cost.js [PATTERN]
// The first job of a row may include compiling, so it is given apart from the median of those after it.
import { regression } from "#src/engine/kinds/regression-kind.js";
import { fit } from "#src/index.js";
import { range } from "#src/math/statistics.js";
import { alternating, FADING, generated, median } from "../selection/generated.js";

const FAMILIES = "gaussian student-t logistic probit poisson negative-binomial ordinal multinomial cox".split(" ");
const plain = (family, rows, width) => () => generated({ family, rows, width, effects: alternating(0.5) });

const grouped = (family) => () => {
  const extra = (row) => Math.sin((row >> 2) * 12.9898);
  const { columns, model } = generated({ family, rows: 4000, width: 10, effects: FADING, extra });
  return {
    columns: { ...columns, g: columns.y.map((_, row) => `g${row >> 2}`) },
    model: { ...model, randomIntercept: "g" },
  };
};

/** The name, the number of jobs, and the table with its model. */
const ROWS = [
  ["logistic 200 × 10", 6, plain("logistic", 200, 10)],
  ...FAMILIES.map((family) => [`${family} 1,000 × 100`, 4, plain(family, 1000, 100)]),
  ...["gaussian", "logistic"].map((family) => [`${family} 4,000 × 10 in 1,000 groups`, 2, grouped(family)]),
  ["wide gaussian 1,000 × 20,000", 1, plain("gaussian", 1000, 20_000)],
  ["tall gaussian 500,000 × 30", 1, plain("gaussian", 500_000, 30)],
  ["tall logistic 500,000 × 30", 1, plain("logistic", 500_000, 30)],
];

const { check } = regression;
let checking = 0;
regression.check = (model, result) => {
  const before = process.cpuUsage();
  const checked = check(model, result);
  const { user, system } = process.cpuUsage(before);
  checking = (user + system) / 1e6;
  return checked;
};

console.log("| Job | Whole job | Checks | Added | Checks, first job |\n|---|---|---|---|---|");
for (const [name, jobs, make] of ROWS.filter(([name]) => new RegExp(process.argv[2] ?? "").test(name))) {
  const [{ columns, model }, times] = [make(), []];
  for (const seed of range(jobs)) {
    const { cpuSeconds } = await fit({ columns }, { model, run: { seed, maxSeconds: 120 } });
    times.push([cpuSeconds, checking]);
  }
  const [whole, own] = [0, 1].map((part) => median(times.slice(jobs > 1 ? 1 : 0).map((each) => each[part])));
  const added = `${((100 * own) / (whole - own)).toFixed(0)}%`;
  console.log(`| ${[name, whole.toFixed(2), own.toFixed(3), added, times[0][1].toFixed(3)].join(" | ")} |`);
}
