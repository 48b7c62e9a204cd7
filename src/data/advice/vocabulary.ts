/** What a column's name suggests. A name is only ever half of the evidence. */

/** One name meets many tests in a row. */
let last: { name: string; words: readonly string[] } = { name: "", words: [] };

/** "SubjectID_2" gives subject and id. Accents are dropped, and a unit in brackets is one more word. */
export function wordsOf(name: string): readonly string[] {
  if (name !== last.name) last = { name, words: split(name) };
  return last.words;
}

function split(name: string): string[] {
  if (/^[a-zA-Z][a-z]*\d*$/.test(name)) return [name.replace(/\d+$/, "").toLowerCase()];
  const plain = name.slice(0, 200).normalize("NFD").replace(/\p{M}/gu, "");
  const parted = plain.replace(/([a-z])([A-Z])/g, "$1 $2").replace(/([A-Z]+)([A-Z][a-z]{2})/g, "$1 $2");
  return parted.toLowerCase().match(/[a-z]+|[#%]/g) ?? [];
}

function patternOf(lists: string[]): RegExp {
  return new RegExp(`^(?:${lists.join(" ").replaceAll(" ", "|")})$`);
}

/** Makes a test of whether a name has one of the words, each of which is a pattern. */
export function anyWord(...lists: string[]): (name: string) => boolean {
  const pattern = patternOf(lists);
  return (name: string): boolean => wordsOf(name).some((word) => pattern.test(word));
}

/** As `anyWord`, for the word that says what the column is: its last, as in "school size" and "home school". */
export function headWord(...lists: string[]): (name: string) => boolean {
  const pattern = patternOf(lists);
  return (name: string): boolean => pattern.test(wordsOf(name).at(-1) ?? "");
}

const SPANS = "years? yrs? months? weeks? wks? days? hours? hrs? minutes? mins? seconds? secs?";
export const TIMES = `\\w*time times duration ${SPANS} dauer zeit tage duree jours tiempo dias`;

const AMOUNTS = [
  "age dose dosage conc\\w* temp temperature weight wt mass height ht length len width depth size area volume dist distance",
  "speed rate ratio price cost income salary wages? pay amount pct percent\\w* % score points pressure density load",
  "ph bmi iq lat long latitude longitude altitude elevation diameter thickness yield loss share index alter poids edad",
  "kg g mg cm mm km ml lbs? mpg",
].join(" ");

export const namesTime = anyWord(TIMES, "date quarter period");

/** An amount, however round its values. */
export const namesAmount = anyWord(AMOUNTS);

const namesOtherMeasure = anyWord(
  TIMES,
  "date quarter period visits? wave occasion order rank stage grade level education educ parity counts? total rating",
  "children kids siblings rooms \\w+rooms beds floors? doors gears? cyl cylinders nodes cycles? freq\\w* annee jahr ano",
);

/** "no. of rooms", "nVisits", "num_calls". */
export function namesTally(name: string): boolean {
  const [first, second] = wordsOf(name);
  return second !== undefined && /^(?:n|no|nr|nb|num|number|#|anzahl|nombre)$/.test(first);
}

/** A number that can be larger or smaller, such as a year, a dose or a count. */
export function namesMeasure(name: string): boolean {
  return !namesCode(name) && (namesAmount(name) || namesOtherMeasure(name) || namesTally(name));
}

const CODES = "id ids uid code key ref serial accession";
const NUMBERINGS = "no nr num number # nummer numero";
const endsInCode = headWord(CODES, NUMBERINGS);
export const endsInNumbering = headWord(NUMBERINGS);
const isJoinedCode = (name: string): boolean =>
  /^(?:[a-z]|subj|subject|usubj|pat|patient|pt|case|cust|user|hh|fam|emp|rec|seq|sample|study|site)(?:id|no|nr|num)$/i.test(
    name,
  ) && !/^(?:[abdklmr]id|[a-z]n[or])$/i.test(name);

/** "Case No", "subject_id", "seqno": a number that only names something. "Week no" and "number" are not such. */
export function namesCode(name: string): boolean {
  const words = wordsOf(name);
  if (endsInNumbering(name)) return words.length > 1 ? !namesOtherMeasure(name) : words[0] !== "number";
  return endsInCode(name) || words[0] === "id" || isJoinedCode(name);
}

/** The name without a closing "id" or "no": what it is that is numbered. */
export function numberedThing(name: string): string {
  const words = wordsOf(name);
  return (words.length > 1 && endsInCode(name) ? words.slice(0, -1) : words).join(" ");
}

/** One being or object, which may be measured many times. */
export const namesIndividual = headWord(
  "id subj subjects? patients? pat pt participants? person respondent individual volunteer child infant baby student pupil",
  "user customer employee worker athlete player donor animal mouse rat rabbit dog cat cow calf pig sheep ewe horse mare",
  "chick hen bird fish tree plant seed specimen proband sujet paciente sujeto",
);

/** One of many sets of rows that are alike for having something in common. */
export const namesCluster = headWord(
  "plot subplot block blk litter family household hh school class classroom teacher clinic hospital ward centre center",
  "inst institution site farm herd flock field pen cage tank pond nest colony batch lot run tray plate wafer pair cluster",
  "stratum village town city county store shop firm company branch team rater judge observer operator doctor machine",
  "station transect quadrat unit sample lab laboratory device sensor vehicle item parcelle parcela schule",
);

/** One of a few kinds, which have no order. */
export const namesKind = headWord(
  "region zone district province state country nation location loc sector department dept division group grp arm",
  "treatment treat trt diet condition type \\w+type kind category cat class species variety var cultivar breed strain",
  "race ethnicity ethnic religion colou?r brand make model method supplier channel soil habitat occupation industry",
  "marital party origin destination source expt experiment series segment cluster formulation drug shift gruppe groupe",
  "grupo typ tipo sorte",
);

/** "aphids" and "visits" are how many there were. */
export function isPlural(name: string): boolean {
  return /[^siu]s$/.test(wordsOf(name).at(-1) ?? "") && !/(?:species|series)$/i.test(name);
}
