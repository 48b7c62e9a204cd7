/**
 * A fitted model as one file, which needs neither the table nor the service.
 *
 * Layout: "TMPMODEL"; the file's version and the contents' length, as little-endian 32-bit integers; the SHA-256 of the
 * contents; then the contents, in the binary form of storage/bytes.ts, which has a version of its own.
 */
import { createHash } from "node:crypto";
import { z } from "zod";
import { Draws } from "../../posterior/draws.js";
import { TemperaError } from "../../spec/errors.js";
import type { Result } from "../../spec/result.js";
import { asBuffer, decode, encode } from "../../storage/bytes.js";
import { storedDrawsSchema } from "../run/checkpoint.js";
import type { Described } from "./products.js";

export interface SavedModel {
  problem: Described;
  draws: Draws;
  result: Result;
}

const VERSION = 1;
const MARK = "TMPMODEL";
const AT = { version: 8, length: 12, digest: 16, contents: 48 };

const anything = z.looseObject({});
const contentsSchema = z.object({
  problem: z.object({
    spec: z.object({ model: anything }),
    outline: z.object({ parameters: z.array(z.string()), variables: z.array(z.string()) }),
  }),
  result: anything,
  chains: z.array(storedDrawsSchema),
  withLatents: z.array(storedDrawsSchema),
});

type Contents = Omit<SavedModel, "draws"> & Record<"chains" | "withLatents", Draws["chains"]>;

function digestOf(bytes: Uint8Array): Buffer {
  return createHash("sha256").update(bytes).digest();
}

export function writeModelFile({ problem, draws, result }: SavedModel): Uint8Array {
  const { spec, outline, precedent } = problem;
  const contents = encode({
    // A model is made to be passed on, and a webhook's address and secret are not.
    problem: { spec: { ...spec, webhook: undefined }, outline, precedent },
    result,
    chains: draws.chains,
    withLatents: draws.withLatents === draws ? [] : draws.withLatents.chains,
  } satisfies Contents);
  const file = Buffer.alloc(AT.contents + contents.length);
  file.write(MARK);
  file.writeUInt32LE(VERSION, AT.version);
  file.writeUInt32LE(contents.length, AT.length);
  file.set(digestOf(contents), AT.digest);
  file.set(contents, AT.contents);
  return new Uint8Array(file.buffer, file.byteOffset, file.length);
}

function damagedFile(cause: string): TemperaError {
  return new TemperaError("invalid_data", `The model file is damaged: ${cause}. Save or fetch it again.`);
}

export function readModelFile(bytes: Uint8Array): SavedModel {
  const file = asBuffer(bytes);
  if (file.toString("latin1", 0, MARK.length) !== MARK) {
    const way = "Make one with tempera fit --save, or fetch a job's from /v1/jobs/ID/model.";
    throw new TemperaError("invalid_data", `This is not a Tempera model file. ${way}`);
  }
  if (file.length < AT.contents) throw damagedFile("it is cut short");
  const version = file.readUInt32LE(AT.version);
  if (version > VERSION) {
    throw new TemperaError(
      "newer_format",
      `The model file has version ${version}, from a later release. Upgrade Tempera.`,
    );
  }
  // The draws are read in place, so they are copied from bytes that the caller may change.
  const [contents, length] = [new Uint8Array(file.subarray(AT.contents)), file.readUInt32LE(AT.length)];
  if (contents.length < length) throw damagedFile("it is cut short");
  if (version < 1 || contents.length > length || !digestOf(contents).equals(file.subarray(AT.digest, AT.contents))) {
    throw damagedFile("its contents do not match their checksum");
  }
  const decoded = decode<Contents>(contents);
  const { error } = contentsSchema.safeParse(decoded);
  if (error) throw damagedFile(`it has the wrong shape at ${error.issues[0].path.join(".") || "its top"}`);
  return { problem: decoded.problem, result: decoded.result, draws: new Draws(decoded.chains, decoded.withLatents) };
}
