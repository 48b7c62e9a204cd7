// Writes the examples' tables. They are simulated, so the truth behind each is known: it is stated here.
import { writeFileSync } from "node:fs";
import { Random } from "#src/math/random.js";

function write(name, rows, makeRow) {
  const random = new Random(name);
  const table = Array.from({ length: rows }, (_, row) => makeRow(random, row));
  const lines = [Object.keys(table[0]), ...table.map(Object.values)];
  writeFileSync(new URL(name, import.meta.url), `${lines.join("\n")}\n`);
}

const rounded = (value, decimals) => Number(value.toFixed(decimals));

// Whether a pump failed within a year. Four columns act on the log odds: age (0.25 a year), vibration (0.9 a mm/s),
// maker (C adds 1.3) and, weakly, temperature (0.04 a degree). Loudness only follows vibration; the rest are noise.
write("pumps.csv", 400, (random) => {
  const normal = (mean, sd, decimals) => rounded(mean + sd * random.normal(), decimals);
  const vibration = normal(4, 1, 2);
  const pump = {
    age: rounded(15 * random.uniform(), 1),
    vibration,
    loudness: normal(62 + 3 * vibration, 3, 1),
    temperature: normal(55, 8, 1),
    pressure: normal(6, 1, 2),
    flow: normal(120, 25, 0),
    humidity: normal(50, 12, 0),
    voltage: normal(400, 6, 0),
    maker: "ABC"[random.below(3)],
    site: ["north", "south", "east", "west"][random.below(4)],
  };
  const { age, temperature, maker } = pump;
  const logOdds = -8.7 + 0.25 * age + 0.9 * vibration + 0.04 * temperature + (maker === "C" ? 1.3 : 0);
  return { ...pump, failed: random.uniform() < 1 / (1 + Math.exp(-logOdds)) ? "yes" : "no" };
});

// Three pumps to predict for. By the log odds above, their chances of failing are 0.03, 0.40 and 0.95.
const NEW_PUMPS = [
  { age: 2, vibration: 3, loudness: 71, temperature: 50, maker: "A" },
  { age: 10, vibration: 4, loudness: 74, temperature: 55, maker: "B" },
  { age: 12, vibration: 5.5, loudness: 78, temperature: 60, maker: "C" },
];
write("new-pumps.csv", NEW_PUMPS.length, (_, row) => {
  const { maker, ...readings } = NEW_PUMPS[row];
  return { ...readings, pressure: 6, flow: 120, humidity: 50, voltage: 400, maker, site: "north" };
});

// Leaks in a stretch of pipe: Poisson counts whose log mean rises by 0.04 a year of age and by 0.3 a bar of pressure.
// Depth and soil are noise. A pressure that was not read is written as -999.
write("pipes.csv", 200, (random, row) => {
  const [age, pressure] = [random.below(50), rounded(5 + random.normal(), 2)];
  const mean = Math.exp(-2 + 0.04 * age + 0.3 * pressure);
  let leaks = 0;
  for (let product = random.uniform(); product > Math.exp(-mean); product *= random.uniform()) leaks++;
  const [depth, soil] = [rounded(1 + random.uniform(), 2), ["clay", "sand", "loam"][random.below(3)]];
  return { age, pressure: row % 25 === 7 ? -999 : pressure, depth, soil, leaks };
});

// A trial of a drug against relapse. On the log odds, the drug takes off 0.7, and age adds 0.05 a year and severity 0.5 a
// point. Sex is noise. The days until a relapse are exponential, and are censored at 365.
write("trial.csv", 400, (random, row) => {
  const [age, severity] = [Math.round(60 + 10 * random.normal()), rounded(5 + 1.5 * random.normal(), 1)];
  const [arm, sex] = [row % 2 ? "drug" : "placebo", "fm"[random.below(2)]];
  const logOdds = -0.3 + 0.05 * (age - 60) + 0.5 * (severity - 5) - (arm === "drug" ? 0.7 : 0);
  const days = Math.ceil((-365 * Math.log(random.uniform())) / Math.log1p(Math.exp(logOdds)));
  return { arm, age, sex, severity, days: Math.min(days, 365), relapse: days <= 365 ? "yes" : "no" };
});

// Lengths of fish of three ages: means 12, 20 and 29, standard deviations 1.5, 2 and 2.5, shares 50%, 30% and 20%.
write("lengths.csv", 150, (random) => {
  const share = random.uniform();
  const [mean, sd] = share < 0.5 ? [12, 1.5] : share < 0.8 ? [20, 2] : [29, 2.5];
  return { length: rounded(mean + sd * random.normal(), 1) };
});

// A concentration that starts at 10 and decays at a rate of 0.3 an hour, measured with a standard deviation of 0.4.
write("decay.csv", 30, (random, row) => {
  const hours = row / 2;
  return { hours, concentration: rounded(10 * Math.exp(-0.3 * hours) + 0.4 * random.normal(), 2) };
});
