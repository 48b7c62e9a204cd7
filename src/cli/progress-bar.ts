/** A progress bar that redraws one line of a terminal, and stays out of pipes and log files. */
import { progressInWords } from "../report/progress.js";
import type { Progress } from "../spec/job.js";
import { bar } from "./text.js";

const ERASE_LINE = "\r\u001b[2K";

export function progressLine(progress: Progress): string {
  const percent = `${Math.floor(100 * progress.fraction)}%`;
  return `${bar(progress.fraction)} ${percent.padStart(4)}  ${progressInWords(progress)}`;
}

export class ProgressBar {
  constructor(private readonly stream: NodeJS.WriteStream) {}

  readonly show = (progress: Progress): void => this.redraw(progressLine(progress));

  clear(): void {
    this.redraw("");
  }

  private redraw(line: string): void {
    // A line that wrapped could not be erased.
    if (this.stream.isTTY) this.stream.write(ERASE_LINE + line.slice(0, (this.stream.columns || 80) - 1));
  }
}
