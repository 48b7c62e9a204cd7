/**
 * Tells apart the code pages in which Windows, older Macs and DOS write Western languages. Detectors such as chardet and
 * jschardet learn from prose, and often choose wrongly for a table of numbers with a few accented words.
 */
import iconv from "iconv-lite";

export const USUAL_CODE_PAGE = "windows-1252";
const RIVALS = ["macintosh", "cp850"];

const LOWER = "a-zàáâãäåæçèéêëìíîïñòóôõöøùúûüßœ";
const UPPER = "A-ZÀÁÂÄÅÆÇÈÉÊÍÑÓÔÖØÚÜ";
/** Where each kind of character outside ASCII stands in ordinary text. */
const AT_HOME = new RegExp(
  [
    `(?<=[a-zA-Z])[${LOWER}šžðþý]|[${LOWER}š](?=[a-z])`,
    `(?<![A-Z${LOWER}])[${UPPER}ŠŽÞ](?=[a-zA-Z])|(?<=[A-Z])[${UPPER}](?![a-z])`,
    `(?<![a-zA-Z])[‘“«¿¡µ°£€¥±©§×•–—](?![a-z]{3})|(?<![a-zA-Z])[‘“«¿¡µ]|[’”»…²³®™°ºª€–—\xa0](?![a-zA-Z])`,
    "’(?=[stdm]\\b|ll|re|ve)|(?<=\\b[a-zA-Z])’|[\xa0–—](?=[A-Z])",
  ].join("|"),
  "g",
);

/** The code page under which most characters stand where they belong. Windows-1252 wins unless it is clearly worse. */
export function westernCodePage(sample: Buffer): string {
  const outside = sample.filter((byte) => byte >= 0x80).length;
  const share = (page: string): number => {
    const found = iconv.decode(sample, page).match(AT_HOME) ?? [];
    return found.filter((character) => character > "\x7f").length / outside;
  };
  // Only old Macs end their lines with a carriage return alone.
  const margin = sample.includes("\r") && !sample.includes("\n") ? 0 : 0.25;
  const usual = share(USUAL_CODE_PAGE);
  const [best] = RIVALS.map((page) => ({ page, share: share(page) })).sort((a, b) => b.share - a.share);
  return best.share >= 0.9 && best.share > usual + margin ? best.page : USUAL_CODE_PAGE;
}
