/** Opens gzip and zip files, counting the bytes as they come out, because a header's sizes may be false. */
import { gunzipSync } from "node:zlib";
import { Unzip, type UnzipFile, UnzipInflate } from "fflate";
import { messageOf, TemperaError } from "../../spec/errors.js";
import { checkLimit, type Limits, MEGABYTE, pastLimit } from "../../spec/limits.js";

const UNPACKED = "The file, once unpacked,";
/** Deflate expands a thousandfold at most, so one step overshoots the limit by 16 MB at most. */
const STEP = 2 ** 14;
const MOST_ENTRIES = 10_000;

export function gunzip(bytes: Uint8Array, limits: Limits): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.ceil(limits.uploadMegabytes * MEGABYTE), chunkSize: MEGABYTE });
  } catch (error) {
    if (error instanceof RangeError) throw pastLimit(limits, "uploadMegabytes", UNPACKED);
    throw damaged("gzip", messageOf(error));
  }
}

/** The files of an archive by their paths, without its folders and the hidden files that macOS adds. */
export function unzip(bytes: Uint8Array, limits: Limits): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  let entries = 0;
  let size = 0;
  const archive = new Unzip((file: UnzipFile): void => {
    if (++entries > MOST_ENTRIES) throw new TemperaError("too_large", "The archive holds too many files. Send one.");
    const pieces: Uint8Array[] = [];
    file.ondata = (error: Error | null, piece: Uint8Array, isLast: boolean): void => {
      if (error) throw error;
      size += piece.length;
      checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);
      pieces.push(piece);
      if (isLast && !/\/$|^__MACOSX\/|\.DS_Store$/.test(file.name))
        files.set(file.name, Buffer.concat(pieces.splice(0)));
    };
    file.start();
  });
  archive.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += STEP)
      archive.push(bytes.subarray(at, at + STEP), at + STEP >= bytes.length);
  } catch (error) {
    throw error instanceof TemperaError ? error : damaged("zip or .xlsx", messageOf(error));
  }
  if (files.size === 0) throw damaged("zip or .xlsx", "it holds no file");
  return files;
}

function damaged(kind: string, reason: string): TemperaError {
  return new TemperaError("invalid_data", `The ${kind} file is damaged or cut short (${reason}). Save it again.`);
}
