/** Words that people type where they have no value. Unlike `NA`, each could also be a level. */

const PHRASES = [
  "miss(?:ing)?(?: (?:data|value))?|unk(?:nown)?|refused|declined|blank|empty|void|pending|tbd|tba|error|lost|undefined",
  "n ?[adkrs]|d ?k|dnf|dns|do(?: ?n'?|n | no)t know|no (?:data|answer|response|value|reading|record|result|sample)",
  "not (?:available|applicable|recorded|measured|known|done|stated|reported|given|asked|answered|tested|collected)",
  "inapplicable|unavailable|unrecorded|k ?a|keine angabe|fehlt|fehlend|unbekannt|manquant|inconnu|desconocido|sin datos",
];
const MISSING_PHRASE = new RegExp(`^(?:${PHRASES.join("|")}|)$`);

/** Marks without a letter or a digit, such as `-` and `***`, count too. */
export function meansMissing(text: string): boolean {
  return text.length <= 40 && MISSING_PHRASE.test(wordsOf(text));
}

const NON_ANSWER = new RegExp(
  [
    "^(?:iap|niu|nsp|ns|nc|no opinion|not sure|unsure|undecided|can ?t (?:choose|say|tell)|(?:\\w+ )?skip(?:ped)?|other missing)$",
    "^(?:system missing|sysmis|not (?:ascertained|in universe|interviewed|codable|specified|provided|sure or refused))",
    "\\b(?:refus(?:ed|al|é)?|do(?:es)?(?: ?n ?| no)t (?:know|remember|recall|apply)|(?:prefers?|rather) not)(?: |$)",
    "\\b(?:did(?: ?n ?| no)t (?:answer|respond|know)|declined? to|no answer|non ?response|not applicable|inapplicable)\\b",
    "^(?:wei(?:ß|ss) nicht|verweigert|trifft nicht zu|ne sait pas|sans réponse|no sabe|no contesta|non sa|não sabe|weet niet)",
  ].join("|"),
);

/** Whether a survey's label for a code is a reason for having no answer, or lists some, as "98. Don't know/Refused" does. */
export function isNonAnswer(label: string): boolean {
  if (meansMissing(label)) return true;
  const parts = label.replace(/^[[(]?-?\d+[\]).:]?\s*/, "").split(/[/,;:()[\]]| - | or /i);
  return [parts.join(" "), ...parts].some((part) => {
    const words = wordsOf(part);
    return words !== "" && (MISSING_PHRASE.test(words) || NON_ANSWER.test(words));
  });
}

function wordsOf(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}
