/** What a report draws besides the result: a few thinned traces, and a mixture's density over its data. */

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

export interface Exhibits {
  traces: Trace[];
  mixture?: MixtureExhibit;
}
