/** Takes a dropped or chosen file to the service, again whenever the user corrects its format. */
import { printable } from "../src/report/wording.js";
import type { Format } from "../src/spec/spec.js";
import { attempt, client } from "./connection.js";
import { byId } from "./dom.js";
import { holdTable, releaseTable } from "./held-table.js";
import { hideSetup, showSetup } from "./setup.js";

const dropZone = byId("drop");
const fileInput = byId<HTMLInputElement>("file");
const formatForm = byId<HTMLFormElement>("format");

let file: File | undefined;

function chosenFormat(): Format {
  const given = [...new FormData(formatForm)].filter(([, value]) => value !== "");
  return Object.fromEntries(given.map(([key, value]) => [key, key === "header" ? value === "yes" : value]));
}

/** Reads the present file, if there is one. */
export function uploadFile(): Promise<void> {
  return attempt("file-error", async () => {
    const chosen = file;
    if (!chosen) return;
    hideSetup();
    byId("file-name").textContent = `Reading ${printable(chosen.name)}…`;
    try {
      showSetup(chosen.name, await holdTable(() => client().uploadDataset(chosen, chosenFormat())));
    } finally {
      if (chosen === file) byId("file-name").textContent = printable(chosen.name);
    }
  });
}

/** The table on view is now `name`, and is no file of this tab's. */
export function forgetFile(name: string): void {
  file = undefined;
  formatForm.reset();
  byId("file-name").textContent = printable(name);
  byId("file-error").textContent = "";
}

/** Nothing carries over from the file before: neither its format, nor its settings, nor its job. */
function takeFile(chosen: File): void {
  if (file) formatForm.reset();
  file = chosen;
  if (location.hash !== "") location.hash = "";
  uploadFile();
}

export function watchForFiles(): void {
  fileInput.addEventListener("change", () => {
    if (fileInput.files?.length) takeFile(fileInput.files[0]);
    // Otherwise choosing the same file again, after mending it, would be no change.
    fileInput.value = "";
  });
  formatForm.addEventListener("change", uploadFile);
  window.addEventListener("pagehide", () => {
    releaseTable();
    hideSetup();
  });
  window.addEventListener("pageshow", ({ persisted }) => persisted && uploadFile());
  // A file dropped beside the zone would replace the page, so the whole page takes it.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    dropZone.classList.add("over");
  });
  document.addEventListener("dragleave", () => dropZone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    dropZone.classList.remove("over");
    if (event.dataTransfer?.files.length) takeFile(event.dataTransfer.files[0]);
  });
}
