/** What can be taken away from an ended job: its model, its draws, and predictions for a dropped file. */
import { predictionListing, predictionsCsv } from "../src/report/prediction-table.js";
import { isFromWarmUp, WARM_UP_MARK } from "../src/report/verdict.js";
import { printable } from "../src/report/wording.js";
import type { Job } from "../src/spec/job.js";
import type { Result } from "../src/spec/result.js";
import { attempt, client } from "./connection.js";
import { byId, element, field, table } from "./dom.js";

const MOST_ROWS = 10;
/** The browser must have started a download before its address is revoked. */
const REVOKE_MS = 60_000;

const zone = byId("predict-drop");
const fileInput = byId<HTMLInputElement>("predict-file");

/** A file is fetched and then saved from memory, because a plain link could not carry the API key. */
function save(name: string, contents: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([contents as BlobPart]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), REVOKE_MS);
}

function offer(id: string, name: string, contents: () => Promise<string | Uint8Array> | string): void {
  byId(id).hidden = false;
  byId(id).onclick = (): Promise<void> => attempt("job-error", async () => save(name, await contents()));
}

function clearPredictions(label: string): void {
  byId("predict-name").textContent = label;
  for (const id of ["predictions", "predict-error"]) byId(id).replaceChildren();
  byId("save-predictions").hidden = true;
}

export function clearTakeAway(): void {
  field("predict-copy").value = "";
  clearPredictions("Drop rows to predict here, or choose a file");
  for (const id of ["save-model", "save-draws", "predict"]) byId(id).hidden = true;
}

/** The rest of the page takes a dropped file as a table to fit, so these events go no further. */
function whenGiven(take: (file: File) => void): void {
  const keep = (event: DragEvent): void => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.toggle("over", event.type === "dragover");
  };
  zone.ondragover = keep;
  zone.ondragleave = keep;
  zone.ondrop = (event: DragEvent): void => {
    keep(event);
    if (event.dataTransfer?.files.length) take(event.dataTransfer.files[0]);
  };
  fileInput.onchange = (): void => {
    if (fileInput.files?.length) take(fileInput.files[0]);
    fileInput.value = "";
  };
}

/** `signal` says that the user has turned to another job. */
export function offerToTakeAway({ id, spec }: Job, result: Result, signal: AbortSignal): void {
  offer("save-model", "model.tempera", () => client().model(id));
  offer("save-draws", "draws.csv", () => client().draws(id));
  byId("predict").hidden = result.data.rows === 0;
  let latest: File | undefined;
  whenGiven((file) =>
    attempt("predict-error", async () => {
      latest = file;
      clearPredictions(`Predicting ${printable(file.name)}…`);
      const isWanted = (): boolean => latest === file && !signal.aborted;
      try {
        const copy = field("predict-copy")
          .value.split(",")
          .flatMap((name) => name.trim() || []);
        const predictions = await client().predict(id, file, undefined, { copy });
        if (!isWanted()) return;
        const title = isFromWarmUp(result) ? WARM_UP_MARK : undefined;
        byId("predictions").replaceChildren(
          table({ ...predictionListing(predictions, { spec, result }, MOST_ROWS), title }),
        );
        offer("save-predictions", "predictions.csv", () => predictionsCsv(predictions, { spec, result }));
      } catch (error) {
        if (isWanted()) throw error;
      } finally {
        if (isWanted()) byId("predict-name").textContent = printable(file.name);
      }
    }),
  );
}
