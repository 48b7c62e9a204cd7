/** The table of operations from which the OpenAPI document is built. A test holds it to the app's real routes. */
import type { SchemaName } from "./schemas.js";

export interface Operation {
  id: string;
  method: "get" | "post" | "delete";
  path: string;
  tag: keyof typeof TAGS;
  summary: string;
  description?: string;
  parameters?: ("Prefer" | "Idempotency-Key" | "Last-Event-ID" | "status" | "limit" | "cursor")[];
  body?: { json: SchemaName; form?: SchemaName };
  /** `content` is the name of a schema, or a media type. */
  answer: { status: number; description: string; content?: SchemaName | `text/${string}` };
  /** Beyond those that every keyed route, every id and every body can bring. */
  faults?: number[];
}

export const SUMMARY =
  "Bayesian variable selection and tempering that tune themselves. " +
  "Errors are RFC 9457 problem documents with a stable code. If the service has API_KEYS, send one as a bearer token.";

export const WEBHOOK =
  "Sent to a spec's webhook when its job ends, at least once, and signed as Standard Webhooks specifies. " +
  "Any answer but a 2xx is retried with back-off.";

export const TAGS = {
  Jobs: "Submit, follow and control runs.",
  Results: "What a job has found.",
  "Data sets": "Upload once, fit many times.",
  Monitoring: "These need no key.",
};

const table = { json: "TableRequest", form: "TableForm" } as const;

export const OPERATIONS: Operation[] = [
  {
    id: "createJob",
    method: "post",
    path: "/v1/jobs",
    tag: "Jobs",
    summary: "Submit a job",
    description:
      "Checks the spec and the data, then stores both. A fault in either is a 4xx now, and nothing is stored.",
    parameters: ["Prefer", "Idempotency-Key"],
    body: { json: "JobRequest", form: "JobForm" },
    answer: { status: 202, description: "The job, with its path in Location.", content: "Job" },
    faults: [404],
  },
  {
    id: "listJobs",
    method: "get",
    path: "/v1/jobs",
    tag: "Jobs",
    summary: "List your jobs",
    parameters: ["status", "limit", "cursor"],
    answer: { status: 200, description: "One page, newest first.", content: "JobList" },
    faults: [422],
  },
  {
    id: "getJob",
    method: "get",
    path: "/v1/jobs/{id}",
    tag: "Jobs",
    summary: "Read a job",
    parameters: ["Prefer"],
    answer: { status: 200, description: "The job, with every default of its spec filled in.", content: "Job" },
  },
  {
    id: "followJob",
    method: "get",
    path: "/v1/jobs/{id}/events",
    tag: "Jobs",
    summary: "Follow a job",
    description:
      "Server-Sent Events, each with an id. status and done carry {status}, and progress carries a Progress. " +
      "done is last, and a client that comes late still gets it. Comments are heartbeats.",
    parameters: ["Last-Event-ID"],
    answer: { status: 200, description: "The stream, which closes after done.", content: "text/event-stream" },
  },
  {
    id: "cancelJob",
    method: "post",
    path: "/v1/jobs/{id}/cancel",
    tag: "Jobs",
    summary: "Cancel a job",
    description: "Stops the job and keeps its estimates and checkpoints. A job that has ended is left as it is.",
    answer: { status: 200, description: "The job.", content: "Job" },
  },
  {
    id: "extendJob",
    method: "post",
    path: "/v1/jobs/{id}/extend",
    tag: "Jobs",
    summary: "Extend a job",
    description: "Continues an ended job from its checkpoints. The new values are totals, not additions.",
    parameters: ["Prefer"],
    body: { json: "Extension" },
    answer: { status: 202, description: "The job, queued again.", content: "Job" },
    faults: [409],
  },
  {
    id: "deleteJob",
    method: "delete",
    path: "/v1/jobs/{id}",
    tag: "Jobs",
    summary: "Delete a job",
    answer: { status: 204, description: "The job is cancelled, and all of it is removed." },
  },
  {
    id: "getResult",
    method: "get",
    path: "/v1/jobs/{id}/result",
    tag: "Results",
    summary: "Read the result",
    description: "A job that has not succeeded gives its estimates so far, with partial: true.",
    answer: { status: 200, description: "The result.", content: "Result" },
    faults: [409],
  },
  {
    id: "getDraws",
    method: "get",
    path: "/v1/jobs/{id}/draws",
    tag: "Results",
    summary: "Download the draws",
    answer: {
      status: 200,
      description: "The stored draws, with .chain, .iteration and .draw columns.",
      content: "text/csv",
    },
    faults: [409],
  },
  {
    id: "getReport",
    method: "get",
    path: "/v1/jobs/{id}/report",
    tag: "Results",
    summary: "Read the report",
    answer: { status: 200, description: "One self-contained page.", content: "text/html" },
    faults: [409],
  },
  {
    id: "predict",
    method: "post",
    path: "/v1/jobs/{id}/predict",
    tag: "Results",
    summary: "Predict new rows",
    description: "A row that cannot be answered gets an error, and the others are still answered.",
    body: table,
    answer: { status: 200, description: "The predictions.", content: "Predictions" },
    faults: [409],
  },
  {
    id: "createDataset",
    method: "post",
    path: "/v1/datasets",
    tag: "Data sets",
    summary: "Upload a data set",
    body: table,
    answer: { status: 201, description: "Each column as it was read.", content: "Dataset" },
  },
  {
    id: "getDataset",
    method: "get",
    path: "/v1/datasets/{id}",
    tag: "Data sets",
    summary: "Read a data set's description",
    answer: { status: 200, description: "Each column as it was read.", content: "Dataset" },
  },
  {
    id: "deleteDataset",
    method: "delete",
    path: "/v1/datasets/{id}",
    tag: "Data sets",
    summary: "Delete a data set",
    answer: { status: 204, description: "It is removed. Jobs that were made from it keep their data." },
  },
  {
    id: "checkHealth",
    method: "get",
    path: "/healthz",
    tag: "Monitoring",
    summary: "Is the process alive?",
    answer: { status: 200, description: "It is.", content: "Health" },
  },
  {
    id: "checkReadiness",
    method: "get",
    path: "/readyz",
    tag: "Monitoring",
    summary: "Is Redis reachable?",
    answer: { status: 200, description: "It is.", content: "Health" },
    faults: [503],
  },
  {
    id: "getMetrics",
    method: "get",
    path: "/metrics",
    tag: "Monitoring",
    summary: "Read the metrics",
    answer: { status: 200, description: "Prometheus text.", content: "text/plain" },
  },
];
