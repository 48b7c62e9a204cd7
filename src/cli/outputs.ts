/** The files that the command writes on request: the report, the model, the draws and a graph's edges. */
import { access, constants, stat, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { messageOf, quote, TemperaError } from "../spec/errors.js";

/** By its flag, what each file is called. */
const NOUNS = { report: "report", save: "model", draws: "draws", edges: "edges" } as const;

type Flag = keyof typeof NOUNS;
export type OutputFlags = { [Name in Flag]?: string };
type Maker = () => Promise<string | Uint8Array> | string | Uint8Array;
/** Those of one fit. */
export type Outputs = Record<Exclude<Flag, "edges">, Maker>;

function wanted(flags: OutputFlags): [flag: Flag, path: string][] {
  return (Object.keys(NOUNS) as Flag[]).flatMap((flag) => (flags[flag] === undefined ? [] : [[flag, flags[flag]]]));
}

/** A mistyped path should be found before a long run, not after it, and must not cost the user an input. */
export async function checkOutputs(flags: OutputFlags, inputs: (string | undefined)[]): Promise<void> {
  const taken = new Map<string, Flag>();
  for (const [flag, path] of wanted(flags)) {
    const refuse = (reason: string): never => {
      throw new TemperaError("bad_request", `Cannot write the ${NOUNS[flag]} to ${quote(path)}: ${reason}`);
    };
    const [existing, ...read] = await Promise.all([path, ...inputs].map((each) => stat(each ?? "").catch(() => null)));
    if (existing?.isDirectory()) refuse("it is a folder.");
    if (existing?.isFile() && read.some((input) => input?.ino === existing.ino && input.dev === existing.dev)) {
      refuse("it is an input of this run.");
    }
    if (taken.has(resolve(path))) refuse(`--${taken.get(resolve(path))} names it too.`);
    taken.set(resolve(path), flag);
    await access(existing ? path : dirname(path), constants.W_OK).catch((error: unknown) => refuse(messageOf(error)));
  }
}

export async function writeOutputs(flags: OutputFlags, outputs: Partial<Record<Flag, Maker>>): Promise<void> {
  for (const [flag, path] of wanted(flags)) {
    const contents = await outputs[flag]?.();
    if (contents === undefined) continue;
    await writeFile(path, contents);
    console.error(`Wrote the ${NOUNS[flag]} to ${path}.`);
  }
}
