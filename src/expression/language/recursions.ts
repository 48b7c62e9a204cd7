/** Finds the definitions that use themselves, as they may inside lag(x, k, start). */
import { type Call, faultIn, type Name, namesIn, type Tree } from "./syntax.js";

const MOST_IN_RECURSION = 100;

export function lagOf(call: Call): number {
  const [, rows] = call.inputs;
  const fits = call.inputs.length <= 3 && rows?.type === "number" && Number.isInteger(rows.value);
  if (fits) return rows.value;
  throw faultIn(call, "Write lag(x, k) or lag(x, k, start), where k is a whole number of rows, such as 1.");
}

export const hasStart = (call: Call): boolean => call.name === "lag" && call.inputs.length === 3 && lagOf(call) > 0;

/** The names that it uses on earlier rows alone, where a start stands in for them on the first. */
export function delayedNamesIn(tree: Tree): Name[] {
  if (tree.type !== "call") return [];
  return tree.inputs.flatMap((input, i) => (i === 0 && hasStart(tree) ? namesIn(input) : delayedNamesIn(input)));
}

function reachedFrom(first: string, edges: Map<string, string[]>): Set<string> {
  const reached = new Set(edges.get(first));
  for (const name of reached) for (const next of edges.get(name) ?? []) reached.add(next);
  return reached;
}

/** For each such definition, all those that use it and that it uses. They are worked out together. */
export function recursionsAmong(definitions: Map<string, Tree>): Map<string, string[]> {
  const recursions = new Map<string, string[]>();
  const [uses, users] = [0, 1].map(() => new Map([...definitions.keys()].map((name) => [name, [] as string[]])));
  for (const [name, tree] of definitions) {
    for (const use of namesIn(tree).filter((each) => !each.quoted && definitions.has(each.name))) {
      uses.get(name)?.push(use.name);
      users.get(use.name)?.push(name);
    }
  }
  for (const [name, tree] of definitions) {
    if (recursions.has(name) || !delayedNamesIn(tree).some((use) => definitions.has(use.name))) continue;
    const usedBy = reachedFrom(name, users);
    const group = usedBy.has(name) ? [...reachedFrom(name, uses)].filter((each) => usedBy.has(each)) : [];
    if (group.length > MOST_IN_RECURSION)
      throw faultIn(tree, `At most ${MOST_IN_RECURSION} definitions may use each other, and here ${group.length} do.`);
    for (const member of group) recursions.set(member, group);
  }
  return recursions;
}
