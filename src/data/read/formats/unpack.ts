/** Opens gzip and zip files, counting the bytes as they come out, because a header's sizes may be false. */
import { unzipSync } from "node:zlib";
import { Decompress, Unzip, type UnzipFile, UnzipInflate, unzipSync as unzipArchive } from "fflate";
import { messageOf, TemperaError } from "../../../spec/errors.js";
import { checkLimit, type Limits, MEGABYTE, pastLimit } from "../../../spec/limits.js";
import { damagedFile } from "./foreign.js";

export const UNPACKED = "The file, once unpacked,";
/** Deflate expands a thousandfold at most, so one step overshoots the limit by 4 MB at most. */
const STEP = 2 ** 12;
/** Room for decimal commas, or for a response beside a single column. */
const MARKS_PER_CELL = 2.2;
const MOST_ENTRIES = 10_000;

/** Output beyond this is only counted, and is unpacked again if it proves to be within the limit. */
function plausibleSize({ length }: Uint8Array): number {
  return 16 * MEGABYTE + 30 * length;
}

/** Bytes that each start a row, a cell or an XML tag. */
const IS_MARK = Uint8Array.from({ length: 256 }, (_, byte) => Number("\n\t,;<".includes(String.fromCharCode(byte))));

/** Takes each piece as it is unpacked, and answers the size so far. Past the plausible size, it also looks for too many cells. */
function outputCounter(bytes: Uint8Array, limits: Limits): (piece: Uint8Array) => number {
  let [size, marks] = [0, 0];
  return (piece: Uint8Array): number => {
    size += piece.length;
    checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);
    if (size <= plausibleSize(bytes)) return size;
    let found = 0;
    for (let at = 0; at < piece.length; at++) found += IS_MARK[piece[at]];
    marks += found;
    if (marks > MARKS_PER_CELL * limits.cells) throw pastLimit(limits, "cells", UNPACKED);
    return size;
  };
}

function pushInSteps(stream: Decompress | Unzip, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at += STEP) stream.push(bytes.subarray(at, at + STEP), at + STEP >= bytes.length);
}

/** Takes gzip or zlib. `kind` names the file in a refusal. */
export function inflate(bytes: Uint8Array, kind: string, limits: Limits): Buffer {
  const most = Math.ceil(limits.uploadMegabytes * MEGABYTE);
  const within = (maxOutputLength: number): Buffer | undefined => {
    try {
      return unzipSync(bytes, { maxOutputLength, chunkSize: MEGABYTE });
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  };
  try {
    const modest = within(Math.min(most, plausibleSize(bytes)));
    if (!modest) pushInSteps(new Decompress(outputCounter(bytes, limits)), bytes);
    const whole = modest ?? within(most);
    if (whole) return whole;
  } catch (error) {
    throw error instanceof TemperaError ? error : damagedFile(kind, messageOf(error));
  }
  throw pastLimit(limits, "uploadMegabytes", UNPACKED);
}

/** The paths in an archive's directory, and the size that it states for them all. */
export function listArchive(bytes: Uint8Array, limits: Limits): { paths: string[]; size: number } {
  const paths: string[] = [];
  let size = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    if (paths.push(name) > MOST_ENTRIES) throw tooManyFiles();
    size += originalSize;
    return false;
  };
  try {
    unzipArchive(bytes, { filter });
  } catch (error) {
    throw error instanceof TemperaError ? error : damagedFile("zip or workbook", messageOf(error));
  }
  checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);
  return { paths, size };
}

function tooManyFiles(): TemperaError {
  return new TemperaError("too_large", "The archive holds too many files. Send one.");
}

/** The files of an archive by their paths, without its folders and the hidden files that macOS adds. */
export function unzip(bytes: Uint8Array, limits: Limits, mostKept: number = plausibleSize(bytes)): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  const count = outputCounter(bytes, limits);
  let entries = 0;
  let size = 0;
  const archive = new Unzip((file: UnzipFile): void => {
    if (++entries > MOST_ENTRIES) throw tooManyFiles();
    const pieces: Uint8Array[] = [];
    file.ondata = (error: Error | null, piece: Uint8Array, isLast: boolean): void => {
      if (error) throw error;
      size = count(piece);
      if (size > mostKept) return;
      pieces.push(piece);
      if (isLast && !/\/$|^__MACOSX\/|\.DS_Store$/.test(file.name))
        files.set(file.name, Buffer.concat(pieces.splice(0)));
    };
    file.start();
  });
  archive.register(UnzipInflate);
  try {
    pushInSteps(archive, bytes);
  } catch (error) {
    throw error instanceof TemperaError ? error : damagedFile("zip or workbook", messageOf(error));
  }
  if (size > mostKept) return unzip(bytes, limits, size);
  if (files.size === 0) throw damagedFile("zip or workbook", "it holds no file");
  return files;
}
