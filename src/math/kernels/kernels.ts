/** Loads the SIMD kernels, once in each thread. Each is documented beside its source in assembly/. */
import { readFileSync } from "node:fs";
import { packageFile } from "../../spec/package.js";
import { memory } from "./memory.js";

/** Where an array starts in the kernels' memory: the `byteOffset` of an array from an Arena. */
export type Address = number;

/** Stands for no base vector, or for no list of columns. */
export const NONE: Address = 0;

type Combine = (
  out: Address,
  base: Address,
  matrix: Address,
  stride: number,
  list: Address,
  values: Address,
  count: number,
  rows: number,
) => void;
type Project = (
  out: Address,
  matrix: Address,
  stride: number,
  list: Address,
  count: number,
  vector: Address,
  rows: number,
) => void;
type SparseSolve = (x: Address, entries: Address, starts: Address, rows: Address, size: number) => void;
interface Kernels {
  dot(a: Address, b: Address, length: number): number;
  weightedDot(a: Address, b: Address, weights: Address, length: number): number;
  addScaled(out: Address, base: Address, x: Address, scale: number, length: number): void;
  multiply(out: Address, a: Address, b: Address, length: number): void;
  combine: Combine;
  combineSingle: Combine;
  project: Project;
  projectSingle: Project;
  combineTriangle(out: Address, matrix: Address, stride: number, values: Address, size: number): void;
  projectTriangle(out: Address, matrix: Address, stride: number, vector: Address, size: number): void;
  gather(out: Address, source: Address, list: Address, count: number, scale: number): number;
  addByGroup(out: Address, byGroup: Address, groupOf: Address, factor: Address, scale: number, rows: number): void;
  sumByGroup(byGroup: Address, x: Address, groupOf: Address, one: Address, other: Address, rows: number): void;
  cholesky(matrix: Address, size: number): 0 | 1;
  sparseFactor(entries: Address, starts: Address, targets: Address, floors: Address, size: number): 0 | 1;
  sparseSolveLower: SparseSolve;
  sparseSolveUpper: SparseSolve;
  sparsePullBack(
    slopes: Address,
    a: Address,
    b: Address,
    c: Address,
    d: Address,
    entries: Address,
    starts: Address,
    rows: Address,
    targets: Address,
    count: number,
    size: number,
  ): void;
  addListed(out: Address, list: Address, x: Address, scale: number, count: number): void;
  dotListed(y: Address, list: Address, x: Address, count: number): number;
  subtractOuter(
    matrix: Address,
    stride: number,
    vector: Address,
    multiples: Address,
    count: number,
    rows: number,
    lengths: Address,
  ): void;
  weighExits(
    weights: Address,
    means: Address,
    variances: Address,
    loadings: Address,
    entrantMean: number,
    entrantVariance: number,
    bySpread: number,
    count: number,
  ): number;
  nearSketches(out: Address, sketches: Address, from: number, count: number, limit: number): number;
  countByte(bytes: Address, length: number, byte: number): number;
  leastByte(bytes: Address, length: number, factor: 1 | -1, shift: number): number;
  lowerBytes(bytes: Address, length: number, first: number, most: number): void;
  dotBytes(a: Address, b: Address, length: number): number;
  lookUp(out: Address, codes: Address, table: Address, rows: number): void;
  toSingles(out: Address, x: Address, length: number): void;
  shapeAlong(
    out: Address,
    stride: number,
    places: Address,
    steps: Address,
    count: number,
    residuals: Address,
    weights: Address,
    rows: number,
  ): void;
  toShorts(out: Address, x: Address, length: number): number;
  toBytes(out: Address, x: Address, length: number): number;
  projectBytes(
    out: Address,
    matrix: Address,
    units: Address,
    list: Address,
    count: number,
    vector: Address,
    scale: number,
    rows: number,
  ): void;
  quadraticGain(slopes: Address, weights: Address, from: Address, to: Address, rows: number): number;
  mixtureLogLikelihood(y: Address, rows: number, terms: Address, components: number, scratch: Address): number;
  mixtureTally(out: Address, y: Address, rows: number, terms: Address, components: number, scratch: Address): number;
}

const compiled = new WebAssembly.Module(readFileSync(packageFile("dist/kernels.wasm")));

// A plain copy of the exports lets the engine treat each kernel as a constant and call it directly.
export const kernels = { ...new WebAssembly.Instance(compiled, { env: { memory } }).exports } as unknown as Kernels;
