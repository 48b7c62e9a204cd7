/** Tells which values of a survival model's event column are events: by their words, their codes and the column's name. */
import { anyWord, wordsOf } from "./advice/vocabulary.js";

export interface EventValues {
  /** Places among the values. */
  events: number[];
  /** Tables are known to mean the opposite by the same name and values. */
  isGuess: boolean;
}

const CENSORED = "censored censoring censure[de]? censor cens zensiert censurad[oa] ltfu suspended suspension";
const ALIVE = "alive living survived? survivors? surviving lebend lebt uberlebt vivante? viv[oa] levend";
const ONGOING = "ongoing active running working operating intact retained stayed current";
const ENDED = [
  "\\w*events? evt dead die died death deceased expired killed fatal fail failed failure relapsed? recur recurred",
  "recurrence progress progressed progression churn churned attrited left quit exited terminated cancell?ed defaulted",
  "broke broken cracked occurred observed ereignis tot verstorben gestorben ausgefallen deces decedee? morte? morto",
  "evento muert[oa] fallecid[oa] obito overleden",
].join(" ");

const saysCensored = anyWord(CENSORED);
const saysAlive = anyWord(ALIVE);
const saysEnded = anyWord(ENDED);
const saysOngoing = anyWord(ALIVE, ONGOING, "live ok still continuing pending healthy");

const NEGATION = /^(?:did not |(?:not|non|un) ?|(?:no|never|without|nicht|keine?|sans|sin) )(?=\w)/;
const NO = /^(?:no?|f|false|none|never|nein|non|nee|nao|nej|falsch|faux|falso)$/;
const YES = /^(?:y|yes|t|true|ja?|oui|si|sim|wahr|vrai|verdadero)$/;

/** Of two values the one of higher rank is the event. */
const RANK = { censored: -2, ongoing: -1, unknown: 0, ended: 1 } as const;

function phraseOf(text: string): string {
  return wordsOf(text).join(" ");
}

function rankOf(value: string): number {
  const phrase = phraseOf(value);
  const negated = phrase.replace(NEGATION, "");
  if (/^(?:no|without) /.test(phrase) || / free$|^in progress/.test(phrase)) return RANK.ongoing;
  if (negated !== phrase) return -Math.sign(rankOf(negated));
  if (saysCensored(phrase) || /^lost to f|^end of (?:study|follow)/.test(phrase)) return RANK.censored;
  // The first word leads, as in "alive with relapse" and "died while active".
  const word = phrase.split(" ").find((each) => saysOngoing(each) || saysEnded(each));
  if (word === undefined) return RANK.unknown;
  return saysOngoing(word) ? RANK.ongoing : RANK.ended;
}

/** What a yes, or a 1, means under a column's name. */
function flagMeaning(name: string): { marksCensoring: boolean; isGuess: boolean } {
  const phrase = phraseOf(name).replace(/^(?:is|was|has) | (?:flag|fl|ind|indicator|yn)$/g, "");
  const meaning = (marksCensoring: boolean, isGuess: boolean = false): ReturnType<typeof flagMeaning> => ({
    marksCensoring,
    isGuess,
  });
  if (/\b(?:not|non|un) ?(?:censored|alive|surviv)/.test(phrase)) return meaning(false);
  if (/(?:censored|cnsr|zensiert|censurad[oa])\b/.test(phrase)) {
    // "event or censored" only lists the two states, and "death censored graft loss" names an event.
    const isList = /\b(?:or|vs)\b/.test(phrase) || (saysEnded(phrase) && !/(?:censored|cnsr)$/.test(phrase));
    return meaning(!isList, isList || saysEnded(phrase));
  }
  if (/cens(?:or\w*|ure|ura)?\b/.test(phrase) && !/licens/.test(phrase)) return meaning(false, true);
  if (saysAlive(phrase) || /^(?:is|still)alive$/.test(phrase)) {
    const isMixed = saysEnded(phrase) || /discharg/.test(phrase);
    return meaning(!isMixed, isMixed || /\bstatus$/.test(phrase));
  }
  if (ONGOING.split(" ").includes(phrase.replace(/^still /, ""))) return meaning(true);
  if (/^(?:no|not) /.test(phrase) && saysEnded(phrase)) return meaning(true);
  if (/ free$|^eventfree$/.test(phrase)) return meaning(true, true);
  return meaning(false, phrase === "survival" || ONGOING.split(" ").some((word) => phrase.split(" ").includes(word)));
}

/** Whether a value speaks of an event or of censoring, as "Active" alone does not. */
export function tellsOfEvent(value: string): boolean {
  return /^cens/i.test(value) || saysEnded(phraseOf(value).split(" ")[0]);
}

/** Words that say what happened, whatever the column is called. */
export function eventsInWords(values: string[]): EventValues | undefined {
  const ranks = values.map(rankOf);
  const [least, most] = [Math.min(...ranks), Math.max(...ranks)];
  if (values.length === 1) return most === RANK.unknown ? undefined : { events: most > 0 ? [0] : [], isGuess: false };
  if (least === most) return undefined;
  // "Discharged" beside "Died" may be the event too.
  if (values.length === 2) return { events: [ranks.indexOf(most)], isGuess: least === RANK.unknown || most < 0 };
  if (least >= 0 || most < 0 || (ranks.includes(RANK.unknown) && least !== RANK.censored)) return undefined;
  const events = [...ranks.keys()].filter((at) => ranks[at] >= 0);
  return { events, isGuess: events.length > 1 };
}

/** For each value, whether it answers yes to the column's name, if the values are such answers. */
function answersIn(values: string[], codes: number[] | undefined): boolean[] | undefined {
  const phrases = values.map(phraseOf);
  const [noes, yeses] = [NO, YES].map((pattern) => phrases.map((phrase) => pattern.test(phrase)));
  if (values.length <= 2 && yeses.filter(Boolean).length === 1) return yeses;
  if (values.length <= 2 && noes.filter(Boolean).length === 1 && (values.length === 1 || !phrases.includes("f")))
    return noes.map((isNo) => !isNo);
  if (!codes) return undefined;
  return codes.every((code) => code === 0 || code === 1) ? codes.map((code) => code === 1) : undefined;
}

/**
 * `values` are distinct, and `codes` are the numbers that they are or that a file labels with them.
 * There is no answer for three or more values of which nothing is known.
 */
export function eventValuesOf(name: string, values: string[], codes?: number[]): EventValues | undefined {
  const places = [...values.keys()];
  const { marksCensoring, isGuess } = flagMeaning(name);
  const own = values.findIndex((value) => phraseOf(value) === phraseOf(name) && phraseOf(name) !== "");
  if (own >= 0 && values.length === 2 && !marksCensoring && !isGuess) return { events: [own], isGuess };
  const worded = eventsInWords(values);
  if (worded) return worded;

  const answers = answersIn(values, codes);
  if (answers) return { events: places.filter((at) => answers[at] !== marksCensoring), isGuess };
  if (values.length === 1) return { events: marksCensoring ? [] : [0], isGuess: true };
  // By the CDISC standard, 0 is the event and each positive number is a reason for censoring.
  if (marksCensoring && codes?.includes(0) && codes.every((code) => code >= 0))
    return { events: [codes.indexOf(0)], isGuess };
  if (values.length > 2) return undefined;
  // 1 and 2 are no and yes in R, and often yes and no in a questionnaire.
  if (codes) return { events: [Number(codes[1] > codes[0] !== marksCensoring)], isGuess: true };
  const initial = values.findIndex((value) => /^[def]$/i.test(value));
  return { events: [initial >= 0 ? initial : 1], isGuess: true };
}
