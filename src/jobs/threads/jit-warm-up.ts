/** JIT warm-up: a small made-up job that a new thread runs, so that the first real one finds the code compiled. */
import type { InlineData, SpecInput } from "../../spec/spec.js";

export function warmUpJob(): { data: InlineData; spec: SpecInput } {
  const rows = Array.from({ length: 100 }, (_, i) => {
    const [a, b, c, d, noise] = [1, 2, 3, 5, 7].map((rate) => Math.sin(rate * i * i));
    return [a, b, c, d, a + 0.4 * b + 2 * noise > 0 ? "yes" : "no"].join(",");
  });
  return {
    data: { csv: ["a,b,c,d,y", ...rows].join("\n") },
    spec: { model: { type: "regression", response: "y" }, run: { seed: 1, chains: 2 } },
  };
}
