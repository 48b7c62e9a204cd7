/** Shows the advice on the chosen model before it is fitted, with each fix switched on until the user says otherwise. */
import { withFix } from "../src/spec/fix.js";
import type { Warning } from "../src/spec/result.js";
import type { SpecInput } from "../src/spec/spec.js";
import { client } from "./connection.js";
import { byId, element } from "./dom.js";
import { inPageWords } from "./page-words.js";

const panel = byId("advice");
const declined = new Set<string>();
let requests = 0;
let declining: Promise<void> = Promise.resolve();

export function clearAdvice(): void {
  declined.clear();
  requests++;
  panel.hidden = true;
}

/** An earlier job's settings are as their user left them, so the advice on them starts switched off. */
export function declineAllAdvice(dataset: string, spec: SpecInput): void {
  const decline = async (): Promise<void> => {
    for (let before = -1; declined.size > before; ) {
      before = declined.size;
      for (const { code } of await client().advice({ dataset }, spec, { declined: [...declined] })) declined.add(code);
    }
  };
  // The request for advice that follows shows any fault.
  declining = decline().catch(() => {});
}

/** Shows the advice, and answers with the spec as the fixes that are switched on leave it. */
export async function withAdvice(dataset: string, spec: SpecInput): Promise<SpecInput> {
  const request = ++requests;
  panel.ariaBusy = "true";
  await declining;
  const off = [...declined];
  try {
    const advice = await client().advice({ dataset }, spec, { declined: off });
    if (request === requests) show(advice);
    return advice.reduce((fixed, { code, fix = {} }) => (off.includes(code) ? fixed : withFix(fixed, fix)), spec);
  } finally {
    if (request === requests) panel.ariaBusy = "false";
  }
}

function show(advice: Warning[]): void {
  const focused = document.activeElement?.id;
  const items = advice.map(({ code, message }) => {
    const box = element("input", { type: "checkbox", id: `advice-${code}`, checked: !declined.has(code) });
    box.onchange = (): void => void (box.checked ? declined.delete(code) : declined.add(code));
    return element("label", {}, box, element("span", {}, inPageWords(message)));
  });
  byId("advice-list").replaceChildren(...items);
  panel.hidden = advice.length === 0;
  if (focused?.startsWith("advice-")) document.getElementById(focused)?.focus();
}
