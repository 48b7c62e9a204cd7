/** Reads numbers as programs and people write them. */

export type DecimalMark = "." | ",";

/** Flags for the marks that a column's plain numbers hold. A mark is proven if it cannot be parting thousands. */
export const SEEN = { ".": 1, ",": 2 } as const;
export const PROVEN = { ".": 4, ",": 8 } as const;
/** Further flags: an integer too long for a double, one decimal as in 1.1, a last zero as in 1.10, and what no label has. */
export const LABEL_SIGNS = { long: 16, short: 32, padded: 64, measured: 128 } as const;

const [OF_POINT, OF_COMMA, ANY_SEEN] = [SEEN["."] | PROVEN["."], SEEN[","] | PROVEN[","], SEEN["."] | SEEN[","]];
const [PLUS, COMMA, MINUS, POINT, ZERO] = [..."+,-.0"].map((character) => character.charCodeAt(0));
/** An integer of so many digits and its power of ten are both exact, so their quotient is rounded correctly. */
export const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const EXPONENT = /[eE][+-]?\d+$/y;

/**
 * The quick path, for a sign, digits, one mark of either kind and an exponent; anything else gives NaN. The mark is
 * taken as decimal and noted in `tally`, so that the caller can check that guess once it has seen the whole file.
 */
export function readPlainNumber(text: string, tally: { marks: number }): number {
  const sign = text.charCodeAt(0);
  const start = sign === MINUS || sign === PLUS ? 1 : 0;
  let whole = 0;
  let markAt = -1;
  let end = start;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (code >= ZERO && code <= ZERO + 9) whole = 10 * whole + (code - ZERO);
    else if (markAt < 0 && (code === POINT || code === COMMA)) markAt = end;
    else break;
  }
  const digits = end - start - (markAt < 0 ? 0 : 1);
  const decimals = markAt < 0 ? 0 : end - markAt - 1;
  if (digits === 0) return Number.NaN;
  const hasExponent = end < text.length;
  EXPONENT.lastIndex = end;
  if (hasExponent && !EXPONENT.test(text)) return Number.NaN;

  const isComma = markAt >= 0 && text.charCodeAt(markAt) === COMMA;
  const value =
    hasExponent || digits > EXACT_DIGITS
      ? Number(isComma ? text.replace(",", ".") : text)
      : exactNumber(sign === MINUS ? -whole : whole, decimals);
  if (!Number.isFinite(value)) return Number.NaN;
  if (markAt >= 0) tally.marks |= marksOf(text, start, markAt, end, text.length, value);
  if (digits - decimals > EXACT_DIGITS && !hasExponent && Math.abs(value) >= 2 ** 53) tally.marks |= LABEL_SIGNS.long;
  return value + 0;
}

/** For a `whole` of at most EXACT_DIGITS digits. */
export function exactNumber(whole: number, decimals: number): number {
  return whole / POWERS_OF_TEN[decimals];
}

/** The flags of a number in `text`. Its digits run from `start` to `end`, around a mark, and any exponent on to `last`. */
export function marksOf(text: string, start: number, markAt: number, end: number, last: number, value: number): number {
  const mayGroup =
    end - markAt === 4 && markAt > start && markAt - start <= 3 && end === last && text.charCodeAt(start) !== ZERO;
  const ofMark = text.charCodeAt(markAt) === COMMA ? OF_COMMA : OF_POINT;
  const flags = mayGroup ? ofMark & ANY_SEEN : ofMark;
  if (Number.isInteger(value)) return flags;
  if (value < 0 || text.charCodeAt(markAt + 1) === ZERO) return flags | LABEL_SIGNS.measured;
  if (markAt === last - 2) return flags | LABEL_SIGNS.short;
  return text.charCodeAt(last - 1) === ZERO ? flags | LABEL_SIGNS.padded : flags;
}

const LONGEST = 400;
const NEVER_IN_NUMBERS = /[a-df-z:/]/i;
const UNIT = /[%\p{Sc}]/u;
/** Thousands in threes, or in the Indian manner. */
const GROUPED = {
  ".": /^(?:[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?$/,
  ",": /^[1-9]\d{0,2}([. '’])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};
const UNGROUPED = {
  ".": /^(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/,
  ",": /^(?:\d+(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?$/,
};

/** Also takes thousands separators, a currency sign, a percentage, and negatives as accountants write them. */
export function readNumber(text: string, mark: DecimalMark): number {
  if (text.length > LONGEST || NEVER_IN_NUMBERS.test(text)) return Number.NaN;
  if (UNGROUPED[mark].test(text)) return readPlainNumber(text, { marks: 0 });
  const bare = plainCharacters(text)
    .replace(/^([-+(]?) ?\p{Sc} ?| ?[%\p{Sc}](?=[-)]?$)/u, "$1")
    .replace(/^\((.*)\)$|^(.*)-$/, "-$1$2");
  const digits = bare.replace(/^[+-]/, "");
  if (!UNGROUPED[mark].test(digits) && !GROUPED[mark].test(digits)) return Number.NaN;
  const [mantissa, exponent = "0"] = digits
    .replace(mark === "." ? /[, '’]/g : /[. '’]/g, "")
    .replace(",", ".")
    .split(/e/i);
  const size = Number(`${mantissa}e${Number(exponent) - (unitOf(text) === "%" ? 2 : 0)}`);
  if (!Number.isFinite(size)) return Number.NaN;
  return bare.startsWith("-") ? 0 - size : size;
}

/** The currency or percent sign in a number, or "". */
export function unitOf(text: string): string {
  return UNIT.exec(text)?.[0] ?? "";
}

/** Replaces typographic minus signs, no-break spaces and full-width digits. */
function plainCharacters(text: string): string {
  return text
    .replace(/[\u2212\u2013]/g, "-")
    .replace(/[\u00a0\u2009\u202f\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"));
}
