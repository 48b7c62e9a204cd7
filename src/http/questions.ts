/** Answers a question, for predictions or for effects, that is put to a job or to a version of a named model. */
import type { FastifyReply } from "fastify";
import type { JobRecord } from "../jobs/store/job-record.js";
import type { VersionRecord } from "../jobs/store/model-store.js";
import { loadTable, type StoredTable } from "../jobs/store/tables.js";
import { faultAt, TemperaError } from "../spec/errors.js";
import { MEGABYTE } from "../spec/limits.js";
import { asBuffer } from "../storage/bytes.js";
import { withBody } from "./body.js";
import type { Context } from "./context.js";
import { withSource } from "./lookup.js";
import { wantsCsv } from "./negotiation.js";
import type { Exchange } from "./sharing/exchange.js";
import { ANSWER_BYTES, readFitted, sizeOfDraws } from "./stored-draws.js";
import type { Question } from "./thread/question.js";

/** The model that is asked. */
interface Subject {
  key: string;
  bytes: number;
  load(context: Context, exchange: Exchange): Promise<Uint8Array>;
  /** That to which it was fitted. */
  table?: { hash: string; bytes: number };
  version?: number;
}

/** Rows up to this size are read where they are answered, so that they wait neither for uploads nor for a thread to load. */
const READ_IN_PLACE_BYTES = 16 * MEGABYTE;

export function jobAsSubject(record: JobRecord): Subject {
  const { id, revision, setbacks, slots, mainSlots, table, tableBytes, bytes } = record;
  return {
    key: [
      id,
      revision,
      setbacks,
      ...mainSlots.flatMap((slot) => [slots[slot]?.version, slots[slot]?.iterations]),
    ].join(),
    bytes: sizeOfDraws(record),
    load: async ({ jobs, pools }, exchange) => pools.results.run(exchange, "loadJob", await readFitted(jobs, record)),
    table: table === null ? undefined : { hash: table, bytes: tableBytes ?? bytes },
  };
}

export function versionAsSubject({ file, bytes, table, version }: VersionRecord): Subject {
  const load: Subject["load"] = async ({ jobs, pools }, exchange) =>
    pools.results.run(exchange, "loadFile", await stillStored(jobs, file));
  return { key: file, bytes, load, table, version };
}

export async function stillStored({ database }: Context["jobs"], hash: string): Promise<Uint8Array> {
  const bytes = await loadTable(database, hash);
  if (bytes) return bytes;
  throw new TemperaError("not_found", "The model was deleted while it was being read.");
}

export async function answer(
  context: Context,
  reply: FastifyReply,
  kind: Question["kind"],
  subject: Subject,
): Promise<FastifyReply> {
  const { pools, memory, loadedModels, jobs, settings } = context;
  const { request } = reply;
  const { exchange } = request;
  const { key, bytes, table: own, version } = subject;
  const isCsv = kind === "predictions" && wantsCsv(reply);
  const text = await withBody(context, request, async (body): Promise<Uint8Array> => {
    const model = await exchange.load(memory.draws, bytes + ANSWER_BYTES, () =>
      loadedModels.get(exchange, key, bytes, () => subject.load(context, exchange)),
    );
    const asking = { model, version, isCsv, limits: settings.limits };
    const read = await (body.size > READ_IN_PLACE_BYTES
      ? pools.large.run(exchange, "readQuestion", { ...asking, kind, body })
      : pools.results.run(exchange, "answerAtOnce", { ...asking, kind, body }));
    if (read instanceof Uint8Array) return read;
    const { question, source } = read;
    const use = (table: StoredTable): Promise<Uint8Array> =>
      pools.results.run(exchange, "answerOn", { ...asking, question, table, isOwn: !source });
    if (source) return withSource(context, exchange, source, use);
    if (!own) throw faultAt("invalid_spec", "data", "This model has no table of its own. Give the rows as data.");
    return memory.tables.use(exchange, own.bytes, async () =>
      use({ hash: own.hash, bytes: await stillStored(jobs, own.hash) }),
    );
  });
  if (version !== undefined) reply.header("model-version", version);
  return reply.type(isCsv ? "text/csv; charset=utf-8" : "application/json").send(asBuffer(text));
}
