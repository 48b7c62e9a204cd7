/** A stored custom model in each of the forms that samplers ask for. A form is compiled when it is first used. */
import type { Table } from "../../data/table.js";
import { Arena } from "../../math/kernels/arena.js";
import type { SearchableDensity } from "../modes/mode-set.js";
import { transported } from "../transport/fit-transport.js";
import { CustomDensity } from "./custom-density.js";
import type { CustomModel } from "./custom-model.js";
import { type CustomOutline, modelOf } from "./custom-outline.js";

export class CustomDensities {
  private readonly built: Map<boolean, SearchableDensity> = new Map();
  private laidOut?: CustomModel;

  constructor(
    readonly outline: CustomOutline,
    readonly table: Table | undefined,
    private readonly arena: Arena = new Arena(),
  ) {}

  get model(): CustomModel {
    const { terrain } = this.outline;
    const decentring = terrain && !terrain.transport ? (terrain.decentring ?? "scales") : "none";
    this.laidOut ??= modelOf(this.outline, this.table, decentring);
    return this.laidOut;
  }

  /** In the coordinates that the search for modes fitted. With no search, each coordinate is a transform of one parameter alone. */
  get posterior(): SearchableDensity {
    return this.form(false);
  }

  /** The same, with a stand-in for each flat prior, from which a ladder's hottest rung can draw. */
  get toPrior(): SearchableDensity {
    return this.form(true);
  }

  private form(usesStandIns: boolean): SearchableDensity {
    const density = this.built.get(usesStandIns) ?? this.compile(usesStandIns);
    this.built.set(usesStandIns, density);
    return density;
  }

  private compile(usesStandIns: boolean): SearchableDensity {
    const { terrain, anchor } = this.outline;
    if (terrain?.transport)
      return transported(new CustomDensity(this.model, anchor, usesStandIns), terrain.transport, this.arena);
    const density = new CustomDensity(this.model, terrain?.survey.modes[0].mean ?? anchor, usesStandIns);
    if (terrain) density.pseudoData = terrain.pseudoData;
    return density;
  }
}
