/** Turns a file's bytes into text, and refuses bytes that are not text. */
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { faultAt, quote, TemperaError } from "../../spec/errors.js";
import { MEGABYTE } from "../../spec/limits.js";
import { USUAL_CODE_PAGE, westernCodePage } from "./western.js";

const SAMPLE = 8192;
const NOT_ASCII = /[\x80-\xff]+/g;

/** `codePage` is the one that was used, if any. `training` is tried on bytes that are not Unicode. */
export function decodeText(bytes: Buffer, encoding?: string, training?: string): { text: string; codePage?: string } {
  const known = encoding ?? wideEncoding(bytes);
  if (known === undefined) refuseBinary(bytes.toString("latin1", 0, SAMPLE));
  const codePage = known === undefined && !isUtf8(bytes) ? (training ?? findCodePage(bytes)) : undefined;
  const text = known ? decodeAs(bytes, known) : codePage ? decodeNarrow(bytes, codePage) : bytes.toString("utf8");
  if (known !== undefined) refuseBinary(text.slice(0, SAMPLE));
  return {
    // Fixed-width exports pad with NUL, and DOS programs end a file with Ctrl-Z.
    text: (text.endsWith("\x1a") ? text.slice(0, -1) : text).replaceAll("\0", ""),
    codePage: /^u(?:tf|cs)/i.test(known ?? "") ? undefined : (known ?? codePage),
  };
}

export function decodeAs(bytes: Buffer, encoding: string): string {
  const message = `The encoding ${quote(encoding)} is not known. Use a name such as "utf-8" or "windows-1252".`;
  if (!iconv.encodingExists(encoding)) throw faultAt("invalid_spec", "format.encoding", message);
  return iconv.decode(bytes, encoding);
}

/** UTF-16 shows itself by a byte-order mark, or by the zero in every other byte of its digits and delimiters. */
function wideEncoding(bytes: Buffer): string | undefined {
  const mark = bytes.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return "utf-32";
  if (mark.startsWith("fffe") || mark.startsWith("feff")) return "utf-16";
  const sample = bytes.subarray(0, SAMPLE);
  const zeros = [0, 0];
  for (const [at, byte] of sample.entries()) if (byte === 0) zeros[at % 2]++;
  if (Math.max(...zeros) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function findCodePage(bytes: Buffer): string {
  refuseOtherScripts(bytes);
  const foreignOnly = (run: string): string => (isUtf8(Buffer.from(run, "latin1")) ? "a" : run);
  return westernCodePage(Buffer.from(bytes.toString("latin1", 0, MEGABYTE).replace(NOT_ASCII, foreignOnly), "latin1"));
}

/** Windows-1252 is decoded word by word, since a file edited on two systems holds UTF-8 as well. */
function decodeNarrow(bytes: Buffer, codePage: string): string {
  if (codePage !== USUAL_CODE_PAGE) return decodeAs(bytes, codePage);
  const decodeRun = (run: string): string => {
    const raw = Buffer.from(run, "latin1");
    return isUtf8(raw) ? raw.toString("utf8") : iconv.decode(raw, codePage);
  };
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + MEGABYTE;
    while (bytes[end] >= 0x80) end++;
    pieces.push(bytes.toString("latin1", start, end).replace(NOT_ASCII, decodeRun));
  }
  return pieces.join("");
}

/** Western languages have an accent here and there. Whole words outside ASCII belong to some other code page. */
function refuseOtherScripts(bytes: Buffer): void {
  const sample = bytes.toString("latin1", 0, MEGABYTE);
  const runs = (sample.match(NOT_ASCII) ?? []).filter((run) => !isUtf8(Buffer.from(run, "latin1")));
  const words = runs.filter((run) => run.length >= 4);
  if (2 * words.join("").length <= runs.join("").length) return;
  const line = sample.slice(0, sample.indexOf(words[0])).split("\n").length;
  const message =
    `Line ${line} is neither UTF-8 nor Windows-1252. Save the file as UTF-8, or set format.encoding, ` +
    'for example to "windows-1251", "gbk" or "shift_jis".';
  throw faultAt("ambiguous_data", "format.encoding", message);
}

function refuseBinary(sample: string): void {
  const controls = sample.match(/[^\P{Cc}\t\n\r\x80-\x9f]/gu)?.length ?? 0;
  if (controls <= 2 || controls < sample.length / 25) return;
  throw new TemperaError("invalid_data", "The file is binary, and not a table. Send CSV, a workbook, JSON or Parquet.");
}
