// A generated study in which the older are likelier to be treated, with a response for each family.
// Run as a program, it prints the table for reference.R.
import { Random } from "#src/math/random.js";

const random = new Random("study", 1);
const logistic = () => Math.log(1 / random.uniform() - 1);
const wait = () => -Math.log(random.uniform());

function count(mean) {
  let events = 0;
  for (let time = wait(); time < mean; time += wait()) events++;
  return events;
}

export const rows = Array.from({ length: 500 }, () => {
  const [z, sex] = [random.normal(), random.uniform() < 0.5 ? "f" : "m"];
  const arm = 0.7 * z + logistic() > 0 ? "drug" : "placebo";
  const eta = 0.8 * z + (arm === "drug" ? -(sex === "f" ? 1 : 0.4) : 0);
  const [years, latent] = [0.5 + 2 * random.uniform(), eta + logistic()];
  const [failure, lost] = [400 * (-Math.log(random.uniform()) / Math.exp(eta)) ** 0.8, 200 + 900 * random.uniform()];
  return {
    age: Math.round(60 + 10 * z),
    sex,
    arm,
    years,
    relapse: eta + logistic() > 0 ? "yes" : "no",
    visits: count(years * Math.exp(eta / 2)),
    cost: 20 * Math.exp(eta / 2) * random.gamma(5),
    grade: 1 + (latent > -1) + (latent > 0.5),
    days: Math.ceil(Math.min(failure, lost)),
    died: Number(failure < lost),
  };
});

if (process.argv[1] === import.meta.filename) console.log(JSON.stringify(rows));
