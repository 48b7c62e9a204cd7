/** The service's log: JSON lines for a collector, and plain lines for a person at a terminal. */
import { type Logger, pino } from "pino";

export function openLog(level: string): Logger {
  const options = { level, base: undefined, formatters: { level: (label: string): object => ({ level: label }) } };
  return process.stdout.isTTY
    ? pino(options, { write: (line) => console.log(plain(line)) })
    : pino(options, process.stdout);
}

function plain(line: string): string {
  const { level, time: _, msg, err, ...facts } = JSON.parse(line);
  const details = Object.keys(facts).length > 0 ? JSON.stringify(facts) : "";
  return [level === "info" ? "" : `${level}:`, msg, details, err?.stack].filter(Boolean).join(" ");
}
