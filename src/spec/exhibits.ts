/** What a report draws besides the result: a few thinned traces, a mixture's density, and a regression's curves. */
import type { Shape } from "./result.js";

export interface Trace {
  name: string;
  iterations: number[];
  /** For each chain, its value at each of `iterations`. A value may be NaN. */
  chains: number[][];
}

export interface MixtureExhibit {
  histogram: { from: number; to: number; density: number }[];
  curve: { x: number; density: number }[];
}

/** Along a variable, with a line for each class; or along time, with a line for each of some of its values. */
export type ResponseCurve = Pick<Shape, "variable" | "x" | "lines"> & { isDate?: boolean };

export interface Exhibits {
  responseCurves?: ResponseCurve[];
  survivalCurves?: ResponseCurve[];
  traces: Trace[];
  mixture?: MixtureExhibit;
}
