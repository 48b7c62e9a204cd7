/** Writes numbers and names for people, in the report, on the page and at the terminal alike. */

export const UNKNOWN = "n/a";

/** Spells out control characters and direction overrides, with which a name could disguise the text around it. */
export function printable(text: string): string {
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, spell);
}

export function shorten(text: string, most: number): string {
  const characters = [...printable(text)];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

export function quoted(name: string): string {
  return `“${shorten(name, 50)}”`;
}

export function whole(value: number | null): string {
  return value === null ? UNKNOWN : Math.floor(value).toLocaleString("en-US");
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function fixed(value: number | null, decimals: number): string {
  return value === null ? UNKNOWN : value.toFixed(decimals);
}

export function significant(value: number | null, digits: number = 3): string {
  if (value === null) return UNKNOWN;
  if (value === 0) return "0";
  const notation = Math.abs(value) < 1e-4 || Math.abs(value) >= 1e7 ? "scientific" : "standard";
  return value.toLocaleString("en-US", { notation, maximumSignificantDigits: digits }).toLowerCase();
}

/** A value to the second significant digit of its spread: further digits would be noise. */
export function measured(value: number | null, spread: number | null): string {
  if (!value || !spread) return significant(value, 4);
  const lastPlace = Math.floor(Math.log10(spread)) - 1;
  if (lastPlace > 0 || lastPlace < -6) {
    const digits = Math.floor(Math.log10(Math.abs(value))) - lastPlace + 1;
    return digits < 1 ? "0" : significant(value, Math.min(digits, 15));
  }
  const decimals = { minimumFractionDigits: -lastPlace, maximumFractionDigits: -lastPlace };
  return value.toLocaleString("en-US", { ...decimals, signDisplay: "negative" });
}

/** An estimated probability, which is never rounded to a certainty. */
export function chance(probability: number): string {
  if (probability > 0.999) return ">0.999";
  return probability < 0.001 ? "<0.001" : probability.toFixed(3);
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${significant(seconds, seconds < 100 ? 2 : 3)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${significant(seconds / 3600, 2)} h`;
}

/** "a, b and c", or the first few and how many more. */
export function listed(names: readonly string[], most: number = 8): string {
  const shown = names.slice(0, most);
  const items = names.length > most ? [...shown, `${whole(names.length - most)} more`] : shown;
  return new Intl.ListFormat("en-GB").format(items);
}

/** A camelCase name as words: stepSize is "Step size". */
export function inWords(name: string): string {
  const words = name.replace(/(?<=[a-z])(?=[A-Z0-9])/g, " ").toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}
