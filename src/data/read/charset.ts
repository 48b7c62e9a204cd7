/** Turns a file's bytes into text, and refuses bytes that are not text. */
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { faultAt, quote, TemperaError } from "../../spec/errors.js";
import { MEGABYTE } from "../../spec/limits.js";

const SAMPLE = 8192;
const NOT_ASCII = /[\x80-\xff]+/g;

export function decodeText(bytes: Buffer, encoding: string | undefined): string {
  const known = encoding ?? wideEncoding(bytes);
  if (known === undefined) refuseBinary(bytes.toString("latin1", 0, SAMPLE));
  const text = known === undefined ? decodeNarrow(bytes) : decodeAs(bytes, known);
  if (known !== undefined) refuseBinary(text.slice(0, SAMPLE));
  // Fixed-width exports pad with NUL, and DOS programs end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replaceAll("\0", "");
}

function decodeAs(bytes: Buffer, encoding: string): string {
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

/** What is not UTF-8 is Windows-1252, word by word, since a file edited on two systems holds both. */
function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  refuseOtherScripts(bytes);
  const decodeRun = (run: string): string => {
    const raw = Buffer.from(run, "latin1");
    return isUtf8(raw) ? raw.toString("utf8") : iconv.decode(raw, "windows-1252");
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
  throw new TemperaError("invalid_data", "The file is binary, and not a table. Send CSV, .xlsx, JSON or JSON Lines.");
}
