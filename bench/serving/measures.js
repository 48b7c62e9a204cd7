// What the sections share: their sizes, their tables, and what Linux records of a process.
import { readFileSync } from "node:fs";

export const sizeOf = (name, usual) => Number(process.env[name] ?? usual);

export const markdown = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");

export function csvOf(columns) {
  const all = Object.values(columns);
  const cell = (value) => (typeof value === "number" ? +value.toFixed(4) : value);
  return [Object.keys(columns), ...all[0].map((_, row) => all.map((column) => cell(column[row])))].join("\n");
}

export function cpuSecondsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export const peakMegabytesOf = (pid) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;

export function poisson(rate, random) {
  let count = 0;
  for (let product = random.uniform(); product > Math.exp(-rate); product *= random.uniform()) count++;
  return count;
}
