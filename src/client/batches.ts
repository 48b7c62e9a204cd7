/** The client's calls for batches. */
import type { Batch, BatchInput, BatchResult } from "../spec/batch.js";
import type { JobEvent, PageQuery } from "../spec/job.js";
import type { Result } from "../spec/result.js";
import type { JobData } from "../spec/spec.js";
import { type FollowOptions, followEvents, untilEnded, type WaitOptions } from "./follow-events.js";
import { type FileData, type Repeatable, searchOf, submissionOf } from "./requests.js";
import type { Transport } from "./transport.js";

function pathOf(id: string): string {
  return `batches/${encodeURIComponent(id)}`;
}

export class Batches {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Queues a spec's `responses` or `variants`. */
  submit(data: FileData | JobData | undefined, spec: BatchInput, options: Repeatable = {}): Promise<Batch> {
    return this.#transport.json("batches", submissionOf(data, spec, options));
  }

  get(id: string): Promise<Batch> {
    return this.#transport.json(pathOf(id));
  }

  list(query: Partial<PageQuery> = {}): Promise<{ batches: Batch[]; next: string | null }> {
    return this.#transport.json(`batches?${searchOf(query)}`);
  }

  events(id: string, options: FollowOptions = {}): AsyncGenerator<JobEvent, void> {
    return followEvents(this.#transport, pathOf(id), options);
  }

  /** The result once the batch has ended: partial if it was cancelled. */
  async wait(id: string, options: WaitOptions = {}): Promise<BatchResult> {
    await untilEnded(this.#transport, pathOf(id), options);
    return this.result(id);
  }

  /** A summary of each fit, as it stands. */
  result(id: string): Promise<BatchResult> {
    return this.#transport.json(`${pathOf(id)}/result`);
  }

  /** One fit's whole result. Fits count from 0. */
  fitResult(id: string, index: number): Promise<Result> {
    return this.#transport.json(`${pathOf(id)}/fits/${Number(index)}/result`);
  }

  /** The report, as one self-contained HTML page. */
  async report(id: string): Promise<string> {
    return (await this.#transport.send(`${pathOf(id)}/report`)).text();
  }

  /** Stops the batch and keeps the fits that have ended. */
  cancel(id: string): Promise<Batch> {
    return this.#transport.json(`${pathOf(id)}/cancel`, { method: "POST" });
  }

  async delete(id: string): Promise<void> {
    await this.#transport.send(pathOf(id), { method: "DELETE" });
  }
}
