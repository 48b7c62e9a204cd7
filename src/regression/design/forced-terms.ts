/** Reads the pairs and curves that `alwaysInclude` names. */
import type { Table } from "../../data/table.js";
import type { RegressionSpec } from "../../spec/model.js";

/** The columns of `a:b` or `curve(x)`, unless a column has that very name. */
export function parentsNamedIn(entry: string, columns: ReadonlySet<string>): string[] | undefined {
  if (columns.has(entry)) return undefined;
  const [, curved] = /^curve\((.+)\)$/s.exec(entry) ?? [];
  if (columns.has(curved)) return [curved];
  const splits = [...entry.matchAll(/:/g)].map(({ index }) => [entry.slice(0, index), entry.slice(index + 1)]);
  return splits.find((pair) => pair.every((name) => columns.has(name)));
}

/** Each such term is among the interactions or curves, and its parents are in every model too. */
export function withForcedTerms(spec: RegressionSpec, table: Table): RegressionSpec {
  const columns = new Set(table.columns.map(({ name }) => name));
  const forced = spec.alwaysInclude.map((entry) => parentsNamedIn(entry, columns)).filter((parents) => !!parents);
  if (forced.length === 0) return spec;
  const { interactions, curves } = spec;
  const listed = new Set(
    (Array.isArray(interactions) ? interactions : []).map((pair) => JSON.stringify(pair.toSorted())),
  );
  const pairs = forced.filter((pair) => pair.length === 2 && !listed.has(JSON.stringify(pair.toSorted())));
  const curved = forced.filter(({ length }) => length === 1).flat();
  return {
    ...spec,
    alwaysInclude: [...new Set([...spec.alwaysInclude, ...forced.flat()])],
    ...(pairs.length > 0 && interactions !== true && { interactions: [...(interactions || []), ...pairs] }),
    ...(curved.length > 0 && curves !== true && { curves: [...new Set([...(curves || []), ...curved])] }),
  };
}
