/** `tempera show`: prints a saved model's result, and writes its report and draws. */
import { loadModel } from "../library/fitted-model.js";
import { readInput } from "./inputs.js";
import { checkOutputs, type OutputFlags, writeOutputs } from "./outputs.js";
import { resultAsJson, resultAsText } from "./text.js";

export interface ShowFlags extends OutputFlags {
  json?: boolean;
}

export async function showCommand(modelFile: string, flags: ShowFlags): Promise<void> {
  await checkOutputs(flags, [modelFile]);
  const model = loadModel(await readInput(modelFile));
  console.log(flags.json ? resultAsJson(model.result) : resultAsText(model.spec, model.result));
  await writeOutputs(flags, model);
}
