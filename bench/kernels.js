// Each family's compiled kernel against the hand-written one of an earlier build, side by side.
// Usage: node bench/kernels.js EARLIER_CHECKOUT
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { PLAIN_FAMILIES } from "../test/support/plain-families.js";
import { rounded, table } from "./reproduce/markdown.js";

const [ROWS, CALLS, ROUNDS] = [1000, 300, 25];
/** A family, and whether its rows have weights. Without them logistic is hand-written in both builds. */
const CASES = [["gaussian"], ["poisson"], ["negative-binomial"], ["student-t"], ["probit"], ["logistic", true]];

async function buildAt(root) {
  const folder = resolve(root, "dist/src");
  const files = readdirSync(folder, { recursive: true });
  const load = (name) =>
    import(
      pathToFileURL(
        resolve(
          folder,
          files.find((file) => file.endsWith(name)),
        ),
      )
    );
  return { ...(await load("choose-family.js")), ...(await load("arena.js")) };
}

/** The milliseconds to a first value and derivatives, and then the calls to time. */
function prepare({ familyOf, Arena }, family, isWeighted) {
  const [random, arena] = [new Random("kernels"), new Arena()];
  const { draw, usual } = PLAIN_FAMILIES[family];
  const [eta, residuals, weights] = range(3).map(() => arena.doubles(ROWS));
  eta.set(range(ROWS).map(() => random.normal()));
  const outcomes = {
    y: eta.map((at) => draw([at], usual, random)),
    events: eta.map(() => 1),
    offset: eta.map(() => 0),
    frequencies: eta.map(() => (isWeighted ? 1 + random.below(3) : 1)),
  };
  const setting = { spec: { prior: { noise: { shape: 1, rate: 1 } } }, response: { centre: 0, scale: 1 } };
  const start = performance.now();
  const likelihood = familyOf({ family }).likelihood(setting, outcomes, arena);
  const [held, moving] = range(2).map(() => Float64Array.from(likelihood.own?.initial ?? []));
  const calls = [
    () => likelihood.evaluate(eta, held),
    () => likelihood.evaluate(eta, held, { residuals, weights }),
    () => likelihood.evaluate(eta, moving.fill(1 + random.uniform())),
  ];
  for (const call of calls) call();
  return { first: performance.now() - start, calls };
}

function timeOf(call) {
  const start = performance.now();
  for (let i = 0; i < CALLS; i++) call();
  return performance.now() - start;
}

if (!process.argv[2]) throw new Error("Usage: node bench/kernels.js EARLIER_CHECKOUT");
const builds = [await buildAt(fileURLToPath(new URL("..", import.meta.url))), await buildAt(process.argv[2])];
const rows = CASES.map(([family, isWeighted]) => {
  const [now, before] = builds.map((build) => prepare(build, family, isWeighted));
  const ratios = now.calls.map((call, i) => {
    const times = range(ROUNDS).map(() => [timeOf(call), timeOf(before.calls[i])]);
    const [ours, theirs] = [0, 1].map((side) => Math.min(...times.map((pair) => pair[side])));
    return rounded(ours / theirs);
  });
  return [isWeighted ? `${family}, weighted` : family, ...ratios, rounded(now.first - before.first)];
});
console.log(`Time over the earlier build's, on ${ROWS} rows.\n`);
console.log(table(["Family", "Value", "With derivatives", "With a new parameter", "First use, ms more"], rows));
