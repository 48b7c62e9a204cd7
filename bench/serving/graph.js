// How well the edges of a generated graph are found, beside cv.glmnet on each column. It has NODES columns and
// GRAPH_ROWS rows, from GRAPH_SEED. Each column is normal, binary or a count, and has up to two earlier ones as its
// parents. The true edges are those of the moral graph, which also joins two parents of one column.
import { availableParallelism } from "node:os";
import { fitBatch } from "tempera";
import { Random } from "#src/math/random.js";
import { mean, range, variance } from "#src/math/statistics.js";
import { hasPackage, runR } from "../selection/peers.js";
import { markdown, poisson, sizeOf } from "./measures.js";

const [NODES, ROWS] = [sizeOf("NODES", 100), sizeOf("GRAPH_ROWS", 1000)];
const FAMILIES = ["gaussian", "binomial", "poisson"];

export function generated() {
  const random = new Random(`graph ${sizeOf("GRAPH_SEED", 1)}`);
  const draw = [
    (eta) => eta + random.normal(),
    (eta) => Number(random.uniform() < 1 / (1 + Math.exp(-2 * eta))),
    (eta) => poisson(Math.exp(0.5 + Math.min(0.7 * eta, 3)), random),
  ];
  const [columns, truth] = [[], new Set()];
  for (const node of range(NODES)) {
    const parents = random.shuffle(range(node)).slice(0, random.uniform() < 0.3 ? 2 : 1);
    const terms = parents.map((parent) => {
      const [x, slope] = [columns[parent], (random.uniform() < 0.5 ? -1 : 1) * (0.15 + 0.35 * random.uniform())];
      const [centre, sd] = [mean(x), Math.sqrt(variance(x))];
      return x.map((value) => (slope * (value - centre)) / sd);
    });
    columns.push(range(ROWS).map((row) => draw[node % 3](terms.reduce((eta, term) => eta + term[row], 0))));
    for (const a of [node, ...parents]) for (const b of parents) if (b < a) truth.add(`${b} ${a}`);
  }
  return { columns, truth };
}

/** `weightOf(a, b)` is the weight of b in the model of a, which chooses b if that is above `bar`. */
export function scores(method, weightOf, bar, truth) {
  const pairs = range(NODES).flatMap((b) =>
    range(b).map((a) => ({ isTrue: truth.has(`${a} ${b}`), both: [weightOf(a, b), weightOf(b, a)] })),
  );
  return Object.entries({ either: Math.max, both: Math.min }).map(([rule, join]) => {
    const found = pairs.filter(({ both }) => join(...both) > bar);
    const right = found.filter(({ isTrue }) => isTrue).length;
    const f1 = (2 * right) / (found.length + truth.size);
    return [method, rule, right, found.length - right, truth.size - right, f1.toFixed(3)];
  });
}

export async function graph() {
  const { columns, truth } = generated();
  const data = { columns: Object.fromEntries(columns.map((column, node) => [`v${node}`, column])) };
  const { fits, edges } = await fitBatch(
    data,
    { responses: true, run: { seed: 1 } },
    { threads: availableParallelism() },
  );
  const weights = new Map(
    edges.flatMap(({ a, b, probabilities: [forth, back] }) => [
      [`${a} ${b}`, forth],
      [`${b} ${a}`, back],
    ]),
  );
  const rows = scores("Tempera, above 0.5", (a, b) => weights.get(`v${a} v${b}`) ?? 0, 0.5, truth);
  const families = range(NODES).map((node) => FAMILIES[node % 3]);
  const lassos = hasPackage("glmnet") ? runR("../serving/neighbourhoods.R", { columns, families }) : {};
  for (const [penalty, sizes] of Object.entries(lassos))
    rows.push(...scores(`cv.glmnet, ${penalty}`, (a, b) => sizes[a][b], 0, truth));
  const note = `${fits.filter(({ converged }) => converged).length} of ${NODES} fits converged. cv.glmnet is told each column's family.`;
  return `${markdown(["Method", "Chosen by", "True edges found", "False", "Missed", "F1"], rows)}\n\n${note}`;
}
