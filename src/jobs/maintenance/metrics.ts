/** What a process tells Prometheus. Counters are its own, to be summed over processes; most gauges are shared. */
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { JobRecord } from "../store/job-record.js";

const QUICK = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60];
const SLOW = [0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600, 21_600];

/** What Redis says of the whole service. */
export interface Shared {
  steps: { waiting: number; active: number };
  workers: number;
  memory: { used: number; limit: number };
  storedBytes: number;
}

export class Metrics {
  readonly registry: Registry = new Registry();
  readonly jobs: Counter = this.counter("jobs", "Jobs that ended.", "status", ["succeeded", "failed", "cancelled"]);
  readonly iterations: Counter = this.counter(
    "iterations",
    "Iterations after warm-up that were saved, over all chains.",
  );
  readonly restarts: Counter = this.counter("step_restarts", "Steps started again after a crash or a lost lock.");
  readonly webhooks: Counter = this.counter("webhooks", "Attempts at delivery.", "outcome", [
    "delivered",
    "retried",
    "abandoned",
  ]);
  readonly jobDuration: Histogram = this.histogram("job_duration", "A job's running time, at its end.", SLOW);
  readonly queueWait: Histogram = this.histogram("queue_wait", "How long a step waited for a thread.", QUICK);
  readonly checkpoint: Histogram = this.histogram("checkpoint", "The time to store a checkpoint.", QUICK);
  readonly requestDuration: Histogram = this.histogram("http_request_duration", "The time to answer.", QUICK, [
    "method",
    "route",
    "status",
  ]);
  readonly queueDepth: Gauge = this.gauge("queue_depth", "Steps in the queue that all processes share.", ["state"]);
  readonly redisUp: Gauge = this.gauge("redis_up", "1 if Redis answered this scrape.");
  readonly ready: Gauge = this.gauge("ready", "1 if this process could store a job at its last check.");
  readonly workers: Gauge = this.gauge("workers", "Workers that have shown a sign of life in the last 5 seconds.");
  readonly redisMemory: Gauge = this.gauge("redis_memory_bytes", "Redis's memory: used, and its limit if any.", [
    "kind",
  ]);
  readonly storedBytes: Gauge = this.gauge("stored_bytes", "What all tenants hold, as their quotas count it.");
  readonly eventStreams: Gauge = this.gauge("event_streams", "Open event streams.");

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 50 });
  }

  /** If Redis did not answer, the shared gauges have no value rather than an old one. */
  showShared(shared: Shared | undefined): void {
    this.redisUp.set(shared ? 1 : 0);
    for (const gauge of [this.queueDepth, this.redisMemory]) gauge.reset();
    for (const gauge of [this.workers, this.storedBytes]) gauge.remove();
    if (!shared) return;
    for (const [state, count] of Object.entries(shared.steps)) this.queueDepth.set({ state }, count);
    for (const [kind, bytes] of Object.entries(shared.memory)) if (bytes > 0) this.redisMemory.set({ kind }, bytes);
    this.workers.set(shared.workers);
    this.storedBytes.set(shared.storedBytes);
  }

  /** The API's threads and memory that tenants share, by name. They are read at each scrape. */
  watchShares(shares: Record<string, { load: { waiting: number; held: number } }>): void {
    const meanings = { waiting: "Requests that wait for their tenant's share.", held: "The threads or bytes in use." };
    for (const state of ["waiting", "held"] as const) {
      new Gauge({
        name: `tempera_share_${state}`,
        help: meanings[state],
        labelNames: ["of"],
        registers: [this.registry],
        collect(): void {
          for (const [of, { load }] of Object.entries(shares)) this.set({ of }, load[state]);
        },
      });
    }
  }

  jobEnded({ status, runningSeconds }: JobRecord): void {
    this.jobs.inc({ status });
    this.jobDuration.observe(runningSeconds);
  }

  private counter(name: string, help: string, label?: string, values: string[] = []): Counter {
    const labelNames = label ? [label] : [];
    const counter = new Counter({ name: `tempera_${name}_total`, help, labelNames, registers: [this.registry] });
    for (const value of values) counter.labels(value).inc(0);
    return counter;
  }

  private histogram(name: string, help: string, buckets: number[], labelNames: string[] = []): Histogram {
    return new Histogram({ name: `tempera_${name}_seconds`, help, buckets, labelNames, registers: [this.registry] });
  }

  private gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name: `tempera_${name}`, help, labelNames, registers: [this.registry] });
  }
}
