/** The page's way to the service: a client that holds the API key, and one place where faults are shown. */
import { TemperaClient } from "../src/client/client.js";
import { printable } from "../src/report/wording.js";
import { messageOf, TemperaError } from "../src/spec/errors.js";
import { byId } from "./dom.js";
import { inPageWords } from "./page-words.js";

const KEY_ITEM = "tempera-api-key";
const keyForm = byId<HTMLFormElement>("key-form");
const keyInput = byId<HTMLInputElement>("key");

export function client(): TemperaClient {
  return new TemperaClient(new URL(".", location.href).href, { apiKey: sessionStorage.getItem(KEY_ITEM) ?? undefined });
}

/** The key is kept for this tab only, and travels only in a header. */
export function whenKeyGiven(retry: () => void): void {
  keyForm.addEventListener("submit", (event) => {
    event.preventDefault();
    // A key that is copied from a letter or a chat brings its quotes along, and marks that cannot be seen.
    const key = keyInput.value.replace(/\p{Cf}/gu, "").trim();
    sessionStorage.setItem(KEY_ITEM, key.replace(/^["'“”„‘’«»](.*)["'“”‘’«»]$/s, "$1").trim());
    byId("key-error").textContent = "";
    keyForm.reset();
    keyForm.hidden = true;
    retry();
  });
}

/** Runs an action, and shows its fault in the element named. A refusal for want of a key asks for one. */
export async function attempt(errorId: string, action: () => Promise<void>): Promise<void> {
  const shown = byId(errorId);
  shown.textContent = "";
  try {
    await action();
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    if (error instanceof TemperaError && error.code === "unauthorized") askForKey();
    else shown.textContent = printable(inPageWords(messageOf(error)));
  }
}

function askForKey(): void {
  if (sessionStorage.getItem(KEY_ITEM) !== null) byId("key-error").textContent = "The service refused that key.";
  keyForm.hidden = false;
  keyInput.focus();
}
