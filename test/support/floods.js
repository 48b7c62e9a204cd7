// The ways in which one tenant can flood an API, for the tests, the chaos run and the benchmark. Each starts its
// requests, and answers the statuses that have come so far and a way to leave.
import { request as httpRequest } from "node:http";
import { MODEL, sampleCsv, uniforms } from "../http/samples.js";

const MEGABYTE = 2 ** 20;
const WIDTH = 100;
const JSON_TYPE = { "content-type": "application/json" };

/** A job whose draws take about so many megabytes. */
export function jobWithDraws(megabytes) {
  const alwaysInclude = Array.from({ length: WIDTH - 1 }, (_, i) => `x${i + 1}`);
  // Each of four chains stores 12 bytes a draw for each coefficient and each indicator.
  const iterations = Math.ceil((megabytes * MEGABYTE) / (4 * 12 * 2 * WIDTH));
  return {
    data: { csv: sampleCsv({ rows: 300, columns: WIDTH }) },
    model: { ...MODEL, alwaysInclude },
    run: { seed: 1, chains: 4, iterations, thin: 1 },
  };
}

/** Rows for that job to predict. */
export const rowsToPredict = (rows) => ({ data: { csv: sampleCsv({ rows, columns: WIDTH, digits: 0 }) } });

/** A forced factor under a g-prior, whose check for collinearity costs rows × levels². `twin` is collinear with it. */
export function forcedFactorJob({ rows = 10_000, levels = 1900, alwaysInclude = ["site"], run } = {}) {
  const uniform = uniforms(1);
  const lines = Array.from({ length: rows }, (_, i) => [`s${i % levels}`, (i % levels) % 7, uniform(), uniform()]);
  const csv = ["site,twin,x,y", ...lines].join("\n");
  const predictors = [...alwaysInclude, "x"];
  return { data: { csv }, model: { ...MODEL, predictors, alwaysInclude, prior: { coefficient: { type: "g" } } }, run };
}

const started = [];
export const leaveAll = () => Promise.all(started.splice(0).map((leave) => leave()));

function flood(url, key, count, { method = "POST", path, headers = JSON_TYPE, send, reads = true }) {
  const statuses = [];
  const requests = Array.from({ length: count }, () =>
    httpRequest(url + path, { method, agent: false, headers: { authorization: `Bearer ${key}`, ...headers } }),
  );
  const endings = requests.map(
    (request) =>
      new Promise((resolve) => {
        request.on("error", () => {}).on("close", resolve);
        request.on("response", (response) => {
          statuses.push(response.on("error", () => {}).statusCode);
          if (reads) response.resume();
        });
        send(request);
      }),
  );
  const ended = Promise.all(endings);
  const leave = () => {
    for (const request of requests) request.destroy();
    return ended;
  };
  started.push(leave);
  return { statuses, ended, leave };
}

export function posts(url, key, count, path, payload) {
  const body = Buffer.from(JSON.stringify(payload));
  return flood(url, key, count, { path, send: (request) => request.end(body) });
}

export function unreadDownloads(url, key, count, path) {
  return flood(url, key, count, { method: "GET", path, send: (request) => request.end(), reads: false });
}

/** Each sends all but the last of its megabytes. Without `declares` it is chunked, and so of unknown length. */
export function stalledUploads(url, key, count, megabytes, declares = true) {
  const headers = { ...JSON_TYPE, ...(declares && { "content-length": megabytes * MEGABYTE }) };
  const body = Buffer.alloc((megabytes - 1) * MEGABYTE, " ");
  return flood(url, key, count, { path: "/v1/datasets", headers, send: (request) => request.write(body) });
}
