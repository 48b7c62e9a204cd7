/** Fits the pump data on a running service with the typed client, and predicts for a new pump. */
import { readFile } from "node:fs/promises";
import { type Progress, TemperaClient } from "tempera";

const { TEMPERA_URL = "http://127.0.0.1:8080", TEMPERA_API_KEY } = process.env;
const client = new TemperaClient(TEMPERA_URL, { apiKey: TEMPERA_API_KEY });

const job = await client.submit(await readFile("examples/pumps.csv"), {
  model: { type: "regression", response: "failed" },
  run: { seed: 1 },
});
const onProgress = ({ iterations }: Progress): void => console.error(`${iterations} iterations`);
const result = await client.wait(job.id, { onProgress });

console.log("Converged:", result.diagnostics.converged ? "yes" : "no");
for (const { name, inclusion } of result.variables) console.log(name.padEnd(12), inclusion.probability.toFixed(3));

const readings = { vibration: 5.5, loudness: 78, temperature: 60, pressure: 6, flow: 120, humidity: 50, voltage: 400 };
const [prediction] = await client.predict(job.id, { rows: [{ age: 12, maker: "C", site: "north", ...readings }] });
if ("mean" in prediction) console.log("Chance that the new pump fails:", prediction.mean?.toFixed(3));
