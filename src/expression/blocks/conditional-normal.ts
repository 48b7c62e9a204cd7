/** Each member of a joint normal, given the known values of all the others (Rasmussen and Williams 2006, 2.2 and 5.4.2). */
import { innerProduct, sumOfSquares } from "../../math/statistics.js";
import type { Block, Step, Tape } from "../tape/tape.js";
import { factorise, type Pairs, substitute } from "./triangle.js";

/** `residuals` are the values less their means, of which only the places in `known` count. `shift` is added to a mean. */
export function conditionalNormal(
  covariance: Step,
  residuals: Step,
  known: number[],
  { of: axis }: Pairs,
  tape: Tape,
): { shift: Step; sd: Step } {
  const [n, k] = [axis.length, known.length];
  const among = new Map(known.map((place, i) => [place, i]));
  const placeOf = (i: number, j: number): number => (i < j ? placeOf(j, i) : (i * (i + 1)) / 2 + j);
  const places = Int32Array.from(known.flatMap((i, count) => known.slice(0, count + 1).map((j) => placeOf(i, j))));
  const [l, z, w] = [new Float64Array(places.length), new Float64Array(k), new Float64Array(k)];
  const block: Block = {
    nanoseconds: k * k * (n - k / 2),
    run([all, given]: Float64Array[], output: Float64Array): void {
      for (let i = 0; i < l.length; i++) l[i] = all[places[i]];
      factorise(l, l);
      for (let i = 0; i < k; i++) z[i] = given[known[i]];
      substitute(l, z);
      for (let place = 0; place < n; place++) {
        const own = among.get(place);
        for (let i = 0; i < k; i++) w[i] = own === undefined ? all[placeOf(place, known[i])] : Number(i === own);
        substitute(l, w, own);
        const [product, squares] = [innerProduct(w, z), sumOfSquares(w)];
        output[place] = own === undefined ? product : given[place] - product / squares;
        output[n + place] = Math.sqrt(own === undefined ? all[placeOf(place, place)] - squares : 1 / squares);
      }
    },
  };
  const both = tape.block(block, [covariance, tape.store(residuals, axis)], {
    description: "each result",
    length: 2 * n,
  });
  return { shift: tape.slice(both, 0, axis), sd: tape.slice(both, n, axis) };
}
