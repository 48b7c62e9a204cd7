/** A stored custom model in each of the forms that samplers ask for. A form is compiled when it is first used. */
import type { Table } from "../../data/table.js";
import { CustomDensity } from "./custom-density.js";
import { type CustomOutline, modelOf } from "./custom-outline.js";

export class CustomDensities {
  private readonly built: Map<boolean, CustomDensity> = new Map();

  constructor(
    readonly outline: CustomOutline,
    private readonly table: Table | undefined,
  ) {}

  /** In the coordinates that the search for modes fitted. With no search, each coordinate is a transform of one parameter alone. */
  get posterior(): CustomDensity {
    return this.form(false);
  }

  /** The same, with a stand-in for each flat prior, from which a ladder's hottest rung can draw. */
  get toPrior(): CustomDensity {
    return this.form(true);
  }

  private form(usesStandIns: boolean): CustomDensity {
    const { outline, table, built } = this;
    const known = built.get(usesStandIns);
    if (known) return known;
    const { terrain } = outline;
    const model = modelOf(outline, table, terrain !== undefined);
    const density = new CustomDensity(model, terrain?.survey.modes[0].mean ?? outline.anchor, usesStandIns);
    if (terrain) density.pseudoData = terrain.pseudoData;
    built.set(usesStandIns, density);
    return density;
  }
}
