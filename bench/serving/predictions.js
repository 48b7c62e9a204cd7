// A named model's predictions over HTTP: REQUESTS of one row each, eight at a time, and one request of ROWS rows.
import { Agent, request } from "node:http";
import { clientOf } from "../../test/http/client.js";
import { MODEL, sampleCsv } from "../../test/http/samples.js";
import { startService } from "../../test/support/service.js";
import { cpuSecondsOf, markdown, sizeOf } from "./measures.js";

const [REQUESTS, ROWS, COLUMNS, AT_ONCE] = [sizeOf("REQUESTS", 10_000), sizeOf("ROWS", 100_000), 10, 8];

export async function predictions(slowness) {
  const service = await startService({ MAX_REQUESTS_PER_MINUTE: "10000000" });
  const [api, agent] = [clientOf(service.url), new Agent({ keepAlive: true })];
  const post = (family, body) =>
    new Promise((resolve, reject) => {
      const options = { method: "POST", agent, headers: { "content-type": "application/json" } };
      request(`${service.url}/v1/models/${family}/predict`, options, (answer) =>
        answer
          .resume()
          .on("end", () => (answer.statusCode === 200 ? resolve() : reject(new Error(`Got ${answer.statusCode}.`)))),
      )
        .on("error", reject)
        .end(body);
    });
  /** In standard seconds: by the clock, and of the service's CPU. */
  const timed = async (work) => {
    const [start, cpu] = [performance.now(), cpuSecondsOf(service.pid)];
    await work();
    return [(performance.now() - start) / 1000, cpuSecondsOf(service.pid) - cpu].map((seconds) => seconds / slowness);
  };
  const rows = [];
  try {
    for (const family of ["gaussian", "logistic"]) {
      const csvOf = (rows) => sampleCsv({ rows, columns: COLUMNS, binary: family === "logistic" });
      const { id } = await api.run({ data: { csv: csvOf(500) }, model: { ...MODEL, family }, run: { seed: 1 } });
      await api.post(`/v1/models/${family}/versions`, { job: id });
      const [names, cells] = csvOf(1)
        .split("\n")
        .map((line) => line.split(","));
      const one = JSON.stringify({
        data: { rows: [Object.fromEntries(names.map((name, i) => [name, +cells[i] || 0]))] },
      });
      const sendAll = async () => {
        for (let sent = 0; sent < REQUESTS / AT_ONCE; sent++) await post(family, one);
      };
      const many = () => Promise.all(Array.from({ length: AT_ONCE }, sendAll));
      await many();
      const rates = (await timed(many)).map((seconds) => Math.round(REQUESTS / seconds));
      rows.push([family, "one row: requests a standard second", ...rates]);
      for (const intervals of [true, false]) {
        const body = JSON.stringify({ data: { csv: csvOf(ROWS) }, intervals });
        const times = (await timed(() => post(family, body))).map((seconds) => seconds.toFixed(2));
        rows.push([family, `${ROWS} rows ${intervals ? "with" : "without"} intervals: standard seconds`, ...times]);
      }
    }
  } finally {
    agent.destroy();
    await service.stop();
  }
  return markdown(["Family", "Measure", "By the clock", "By the service's CPU"], rows);
}
