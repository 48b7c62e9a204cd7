/** A typed client of the service's HTTP API, for Node and for browsers. */
import { type ErrorCode, TemperaError } from "../spec/errors.js";
import type { Dataset, DatasetList, Job, JobEvent, JobQuery, PageQuery, Progress, Usage } from "../spec/job.js";
import type { Effects, EffectsQuestion, Predicted, PredictOptions } from "../spec/questions.js";
import type { Result, Warning } from "../spec/result.js";
import type { Extension, Format, JobData, SpecInput } from "../spec/spec.js";
import { type FollowOptions, followEvents } from "./follow-events.js";
import { Transport } from "./transport.js";

/** A file's bytes, in any format that the service reads. */
type FileData = Blob | Uint8Array;

/** Every method rejects with a `TemperaError` that carries the service's `code` and its account of the fault. */
export class TemperaClient {
  readonly #transport: Transport;

  constructor(url: string, options: { apiKey?: string } = {}) {
    this.#transport = new Transport(url, options.apiKey);
  }

  /** Queues a job. Submissions that share an `idempotencyKey` make one job, so they are safe to repeat. */
  submit(
    data: FileData | JobData | undefined,
    spec: SpecInput,
    { idempotencyKey }: { idempotencyKey?: string } = {},
  ): Promise<Job> {
    const body = isFile(data) ? formOf(data, { spec }) : { ...spec, data };
    const headers = idempotencyKey === undefined ? undefined : { "idempotency-key": idempotencyKey };
    return this.#transport.json("jobs", { method: "POST", body, headers });
  }

  /** What the table calls for, each with its `fix`. Nothing is fitted or stored. No advice builds on a `declined` code. */
  async advice(
    data: FileData | JobData,
    spec: SpecInput,
    { declined = [] }: { declined?: string[] } = {},
  ): Promise<Warning[]> {
    const body = isFile(data) ? formOf(data, { spec }) : { ...spec, data };
    const path = `advice?${new URLSearchParams({ declined: declined.join(",") })}`;
    return (await this.#transport.json<{ advice: Warning[] }>(path, { method: "POST", body })).advice;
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
  async wait(id: string, options: FollowOptions & { onProgress?: (progress: Progress) => void } = {}): Promise<Result> {
    for await (const { event, data } of this.events(id, options)) {
      if (event === "progress") options.onProgress?.(data);
      else if (event === "done" && data.status === "failed") {
        const { error } = await this.get(id);
        if (error) throw new TemperaError(error.code as ErrorCode, error.detail);
      }
    }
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
    return this.#transport.json("datasets", { method: "POST", body: formOf(data, { format }) });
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

function searchOf(query: object): URLSearchParams {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([key, value]) => [key, String(value)]));
}

function jobPath(id: string): string {
  return `jobs/${encodeURIComponent(id)}`;
}

function isFile(data: FileData | JobData | undefined): data is FileData {
  return data instanceof Blob || data instanceof Uint8Array;
}

function bodyOf(data: FileData | JobData | undefined, fields: Record<string, unknown>): object {
  return isFile(data) ? formOf(data, fields) : { ...fields, data };
}

function formOf(file: FileData, fields: Record<string, unknown>): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) form.set(name, JSON.stringify(value));
  form.set("data", file instanceof Blob ? file : new Blob([file as Uint8Array<ArrayBuffer>]));
  return form;
}
