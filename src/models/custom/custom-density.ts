/** A custom model as a density over unbounded coordinates, compiled with its gradient. */

import { expand } from "../../expression/language/compile.js";
import { gradientOf } from "../../expression/tape/reverse-mode.js";
import type { Step } from "../../expression/tape/tape.js";
import { Program } from "../../expression/wasm/program.js";
import { spend } from "../../math/deadline.js";
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { type Block, isPossible, type Point, setDensities } from "../density.js";
import type { SearchableDensity } from "../modes/mode-set.js";
import { FIRST_PARAMETER, LOG_LIKELIHOOD, type Observation } from "../observation.js";
import type { CustomModel } from "./custom-model.js";
import type { Parameter } from "./custom-parameter.js";
import { valuesNow, WEAKEST_DATA } from "./transforms.js";

const START_ATTEMPTS = 1000;
/** After this many failures, every other attempt at a start ignores the initial values. */
const LOYAL_ATTEMPTS = 100;
const WIDEST_SCATTER_DECADES = 8;

type Purpose = "value" | "gradient" | "report";

export class CustomDensity implements SearchableDensity {
  readonly dimension: number;
  readonly blocks: Block[];
  readonly switches: number[];
  /** The inputs of every program: the coordinates, the inverse temperature, and the pseudo-data. */
  private readonly inputs: Step[];
  private readonly pseudoInputs: Step[];
  private readonly inOrder: Parameter[];
  private readonly programs: Partial<Record<Purpose, Program>> = {};

  /**
   * `anchor` is a point at which the density is known to be finite. Flat priors are tempered toward their stand-ins if
   * `usesStandIns`, and otherwise stay flat.
   */
  constructor(
    readonly model: CustomModel,
    readonly anchor: Float64Array,
    private readonly usesStandIns: boolean = false,
  ) {
    this.dimension = model.dimension;
    this.inOrder = model.parameters.toSorted((a, b) => a.offset - b.offset);
    this.blocks = this.inOrder.map(({ length, spec }) => ({ length, isByGroup: spec.by !== undefined }));
    this.switches = this.inOrder.flatMap(({ isSwitch, offset, length }) =>
      isSwitch ? range(length).map((i) => offset + i) : [],
    );
    this.pseudoInputs = this.inOrder.flatMap(({ transform: { pseudoData } }) =>
      pseudoData ? [pseudoData.precision, pseudoData.centre] : [],
    );
    const coordinates = this.inOrder.map((parameter) => parameter.coordinates);
    this.inputs = [...coordinates, model.environment.tape.input(), ...this.pseudoInputs];
  }

  get nanoseconds(): number {
    return this.program("gradient").nanoseconds;
  }

  /** Of the decentred parameters, end to end. They belong to the model, and so hold for all its densities. */
  get pseudoData(): Float64Array {
    return Float64Array.from(this.pseudoInputs.flatMap(({ values }) => [...values]));
  }

  set pseudoData(all: Float64Array) {
    let from = 0;
    for (const input of this.pseudoInputs) {
      this.model.environment.tape.set(input, all.subarray(from, from + input.values.length));
      from += input.values.length;
    }
    for (const program of Object.values(this.programs)) program.input.set(all, this.dimension + 1);
  }

  evaluate(point: Point): void {
    const output = this.run("value", point);
    setDensities(point, output[0], output[1]);
  }

  differentiate(point: Point, inverseTemperature: number, gradient: Float64Array): void {
    const output = this.run("gradient", point, inverseTemperature);
    setDensities(point, output[0], output[1]);
    for (let j = 0; j < gradient.length; j++) gradient[j] = output[2 + j];
  }

  drawPrior(point: Point, random: Random): void {
    this.fill(point, (parameter) => parameter.draw(random));
  }

  disperse(point: Point, random: Random): void {
    if (random.uniform() < 0.5) this.drawPrior(point, random);
    else this.search(point, random, random.below(1000), 1);
  }

  start(point: Point, random: Random, chain: number): void {
    if (this.search(point, random, chain, START_ATTEMPTS)) return;
    point.coordinates.set(this.anchor);
    this.evaluate(point);
  }

  /** Looks for a finite density near the initial values, on ever more varied scales, and among draws from the prior. */
  search(point: Point, random: Random, chain: number, attempts: number): boolean {
    for (let attempt = 0; attempt < attempts; attempt++) {
      if (attempt >= LOYAL_ATTEMPTS && attempt % 2 === 1) this.drawPrior(point, random);
      else this.scatter(point, random, chain, attempt);
      if (isPossible(point)) return true;
    }
    return false;
  }

  /** Moves the point to the initial values for a chain, and to 0 on the unbounded scale where there are none. */
  placeAtInitial(point: Point, chain: number): void {
    this.fill(point, (parameter) => this.initialOf(parameter, chain) ?? new Float64Array(parameter.length));
  }

  observe(point: Point, out: Observation): void {
    const output = this.run("report", point);
    out.draw.put(LOG_LIKELIHOOD, point.logLikelihood + output[0]);
    for (let i = 1; i < output.length; i++) out.draw.put(FIRST_PARAMETER + i - 1, output[i]);
  }

  /** Fits the pseudo-data to a mode, and gives the point its new coordinates. */
  recentre(point: Point, curvatures: Float64Array): boolean {
    const { environment, target, parameters } = this.model;
    const { tape } = environment;
    const partOf = (all: Float64Array, { offset, length }: Parameter): Float64Array =>
      all.subarray(offset, offset + length);
    for (const parameter of parameters) tape.set(parameter.coordinates, partOf(point.coordinates, parameter));
    let change = 0;
    this.fill(point, (parameter) => {
      const { pseudoData, variate } = parameter.transform;
      if (!pseudoData) return partOf(point.coordinates, parameter);
      const [variates, fitted] = [valuesNow(variate), pseudoData.fitted(partOf(curvatures, parameter), target)];
      tape.set(pseudoData.precision, fitted.precisions);
      tape.set(pseudoData.centre, fitted.centres);
      change = Math.max(change, fitted.change);
      return parameter.coordinatesAt(variates, "variate");
    });
    this.pseudoData = this.pseudoData.slice();
    this.evaluate(point);
    return change > 2 * WEAKEST_DATA;
  }

  /** A number's `initial` has an entry for each chain, and a vector's for each element. */
  private initialOf(parameter: Parameter, chain: number): Float64Array | undefined {
    if (parameter.spec.initial === undefined) return undefined;
    const given = [parameter.spec.initial].flat();
    const values = range(parameter.length).map((i) => given[(parameter.elements ? i : chain) % given.length]);
    return parameter.coordinatesAt(values, "value");
  }

  private scatter(point: Point, random: Random, chain: number, attempt: number): void {
    const signed = (): number => 2 * random.uniform() - 1;
    const spread = 10 ** (signed() * Math.min(WIDEST_SCATTER_DECADES, attempt / 10));
    this.fill(point, (parameter) => {
      const centre = this.initialOf(parameter, chain);
      const isOwn = Array.isArray(parameter.spec.initial) && !parameter.elements;
      if (centre) return isOwn && attempt === 0 ? centre : centre.map((each) => each + spread * signed());
      if (!parameter.isFlat) return parameter.draw(random, true);
      return new Float64Array(parameter.length).map(() => 2 * spread * signed());
    });
  }

  /** Chooses the coordinates in order, so that each choice may depend on the values before it. */
  private fill(point: Point, choose: (parameter: Parameter) => Float64Array): void {
    const { parameters, environment } = this.model;
    for (const parameter of parameters) {
      const chosen = choose(parameter);
      for (let i = 0; i < parameter.length; i++) point.coordinates[parameter.offset + i] = chosen[i];
      environment.tape.set(parameter.coordinates, chosen);
    }
    this.evaluate(point);
  }

  private run(purpose: Purpose, { coordinates }: Point, inverseTemperature: number = 1): Float64Array {
    const program = this.program(purpose);
    const { input } = program;
    for (let j = 0; j < coordinates.length; j++) input[j] = coordinates[j];
    input[coordinates.length] = inverseTemperature;
    spend(program.nanoseconds);
    program.run();
    return program.output;
  }

  private program(purpose: Purpose): Program {
    this.programs[purpose] ??= this.compile(purpose);
    return this.programs[purpose];
  }

  private compile(purpose: Purpose): Program {
    const { model, inOrder, inputs } = this;
    const { tape } = model.environment;
    const standIn = this.usesStandIns ? model.logStandIn : tape.constant(0);
    const [prior, likelihood] = [tape.apply("+", model.logPrior, standIn), tape.apply("-", model.target, standIn)];
    const pieces =
      purpose === "report" ? [{ step: standIn }, ...model.reported] : [{ step: prior }, { step: likelihood }];
    const slopes = (): { step: Step }[] => {
      const tempered = expand("prior + t * likelihood", { prior, likelihood, t: inputs[inOrder.length] }, tape);
      const steps = gradientOf(tempered, inputs.slice(0, inOrder.length), tape);
      return steps.map((step, i) => ({ step, axis: inOrder[i].elements }));
    };
    const program = new Program(inputs, tape.concatenate(purpose === "gradient" ? [...pieces, ...slopes()] : pieces));
    program.input.set(this.pseudoData, this.dimension + 1);
    return program;
  }
}
