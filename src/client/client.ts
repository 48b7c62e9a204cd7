/** A typed client of the service's HTTP API, for Node and for browsers. */

import type { Dataset, DatasetList, Job, JobEvent, JobQuery, PageQuery, Usage } from "../spec/job.js";
import type { Effects, EffectsQuestion, Predicted, PredictOptions } from "../spec/questions.js";
import type { Result, Warning } from "../spec/result.js";
import type { Extension, Format, JobData, SpecInput } from "../spec/spec.js";
import { Batches } from "./batches.js";
import { type FollowOptions, followEvents, untilEnded, type WaitOptions } from "./follow-events.js";
import { Models } from "./models.js";
import { bodyOf, type FileData, type Repeatable, searchOf, submissionOf } from "./requests.js";
import { Transport } from "./transport.js";

/** Every method rejects with a `TemperaError` that carries the service's `code` and its account of the fault. */
export class TemperaClient {
  readonly #transport: Transport;
  readonly batches: Batches;
  readonly models: Models;

  constructor(url: string, options: { apiKey?: string } = {}) {
    this.#transport = new Transport(url, options.apiKey);
    this.batches = new Batches(this.#transport);
    this.models = new Models(this.#transport);
  }

  /** Queues a job. Submissions that share an `idempotencyKey` make one job, so they are safe to repeat. */
  submit(data: FileData | JobData | undefined, spec: SpecInput, options: Repeatable = {}): Promise<Job> {
    return this.#transport.json("jobs", submissionOf(data, spec, options));
  }

  /** What the table calls for, each with its `fix`. Nothing is fitted or stored. No advice builds on a `declined` code. */
  async advice(
    data: FileData | JobData,
    spec: SpecInput,
    { declined = [] }: { declined?: string[] } = {},
  ): Promise<Warning[]> {
    const path = `advice?${new URLSearchParams({ declined: declined.join(",") })}`;
    return (await this.#transport.json<{ advice: Warning[] }>(path, submissionOf(data, spec))).advice;
  }

  get(id: string): Promise<Job> {
    return this.#transport.json(jobPath(id));
  }

  /** A page of jobs, newest first. Give its `next` as `cursor` for the page after. */
  list(query: Partial<JobQuery> = {}): Promise<{ jobs: Job[]; next: string | null }> {
    return this.#transport.json(`jobs?${searchOf(query)}`);
  }

  /** The job's events, up to and including `done`. A broken connection is resumed where it broke. */
  events(id: string, options: FollowOptions = {}): AsyncGenerator<JobEvent, void> {
    return followEvents(this.#transport, jobPath(id), options);
  }

  /** The result once the job has ended: partial if it was cancelled. Rejects if it failed, or has no estimates. */
  async wait(id: string, options: WaitOptions = {}): Promise<Result> {
    await untilEnded(this.#transport, jobPath(id), options);
    return this.result(id);
  }

  /** The result as it stands: partial while the job runs. */
  result(id: string): Promise<Result> {
    return this.#transport.json(`${jobPath(id)}/result`);
  }

  /** The report, as one self-contained HTML page. */
  async report(id: string): Promise<string> {
    return (await this.#transport.send(`${jobPath(id)}/report`)).text();
  }

  /** The stored draws, as CSV. */
  async draws(id: string): Promise<string> {
    return (await this.#transport.send(`${jobPath(id)}/draws`)).text();
  }

  /** The bytes of the job's model file, which `loadModel` and `tempera predict` read. */
  async model(id: string): Promise<Uint8Array> {
    return new Uint8Array(await (await this.#transport.send(`${jobPath(id)}/model`)).arrayBuffer());
  }

  /** One prediction for each row of `data`, in order. */
  async predict<const Options extends PredictOptions = PredictOptions>(
    id: string,
    data: FileData | JobData,
    format?: Format,
    options?: Options,
  ): Promise<Predicted<Options>[]> {
    const call = { method: "POST", body: bodyOf(data, { format, ...options }) } as const;
    const answer = await this.#transport.json<{ predictions: Predicted<Options>[] }>(`${jobPath(id)}/predict`, call);
    return answer.predictions;
  }

  /** What the response would be if every row had each of some values. `data` is the job's own table unless it is given. */
  effects(
    id: string,
    { data, ...asked }: EffectsQuestion & { data?: FileData | JobData; format?: Format },
  ): Promise<Effects> {
    return this.#transport.json(`${jobPath(id)}/effects`, { method: "POST", body: bodyOf(data, asked) });
  }

  /** Stops the job and keeps what it has. */
  cancel(id: string): Promise<Job> {
    return this.#transport.json(`${jobPath(id)}/cancel`, { method: "POST" });
  }

  /** Continues an ended job toward new totals. */
  extend(id: string, totals: Extension): Promise<Job> {
    return this.#transport.json(`${jobPath(id)}/extend`, { method: "POST", body: totals });
  }

  async delete(id: string): Promise<void> {
    await this.#transport.send(jobPath(id), { method: "DELETE" });
  }

  /** Stores a table, which jobs then name as `{ dataset: id }`. The answer lists its columns as they were read. */
  uploadDataset(data: FileData, format?: Format): Promise<Dataset> {
    return this.#transport.json("datasets", { method: "POST", body: bodyOf(data, { format }) });
  }

  /** Makes a data set of a job's table, to fit it again. The table is not copied. */
  datasetOf(id: string): Promise<Dataset> {
    return this.#transport.json(`${jobPath(id)}/dataset`, { method: "POST" });
  }

  /** A page of data sets, newest first, without their columns. */
  listDatasets(query: Partial<PageQuery> = {}): Promise<DatasetList> {
    return this.#transport.json(`datasets?${searchOf(query)}`);
  }

  /** In a browser, the request outlives a page that is being left. */
  async deleteDataset(id: string): Promise<void> {
    await this.#transport.send(`datasets/${encodeURIComponent(id)}`, { method: "DELETE", keepalive: true });
  }

  /** What this key's tenant has stored, and its quota. */
  usage(): Promise<Usage> {
    return this.#transport.json("usage");
  }
}

function jobPath(id: string): string {
  return `jobs/${encodeURIComponent(id)}`;
}
