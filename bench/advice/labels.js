// Reads a file of labels/, and says what a fitted model lacks of its label.
//
// A line gives the table, its response, the letters of the families that suit it, and what the model needs if it is not to
// be wrong. After a + come wishes, without which it is a defensible simpler model. Of needs that | parts, any one will do.
//   unit=x    x is a factor, a grouping or the strata     slope=x   x is a predictor
//   bent=x    x has a logarithm, a curve or levels        out=x     x has no slope
//   size=x    x is the exposure, the trials or a logarithm   log=x   x has a logarithm or a curve, if the link is the logarithm
//   KEY       the spec has that key                       KEY=x     its value holds x
import { readFileSync } from "node:fs";

const FAMILIES = {
  g: ["gaussian", "student-t"],
  b: ["logistic", "beta-binomial"],
  c: ["poisson", "negative-binomial"],
  l: ["lognormal", "gamma"],
  p: ["beta"],
  o: ["ordinal"],
  m: ["multinomial"],
  x: ["cox", "weibull"],
};

export function readLabels(path) {
  const lines = readFileSync(path, "utf8").split("\n");
  return lines
    .filter((line) => /^\w/.test(line))
    .map((line) => {
      const [[name, response, families, ...needs], wishes = []] = line.split(" + ").map((part) => part.split(" "));
      return { name, response, families: [...families].flatMap((letter) => FAMILIES[letter]), needs, wishes };
    });
}

export function lacking({ families, needs, wishes }, { spec: { model, format = {} }, variables, parameters }) {
  const groupings = [model.randomIntercept ?? [], Object.keys(model.randomSlopes ?? {}), model.strata ?? []].flat();
  const isGrouping = (name) => [name, name.split(":").toReversed().join(":")].some((each) => groupings.includes(each));
  const isFactor = (name) => parameters.some((each) => each.startsWith(`${name}[`));
  const isLogged = (name) => format.logarithms?.includes(name) && variables.includes(name);
  const isBent = (name) => isLogged(name) || variables.includes(`curve(${name})`) || isFactor(name);
  const holds = {
    unit: (name) => isGrouping(name) || isFactor(name),
    slope: (name) => variables.includes(name),
    bent: isBent,
    out: (name) => !parameters.some((each) => each.split("@")[0] === name),
    size: (name) =>
      [model.exposure, model.offset, model.trials].some((each) => each?.includes(name)) || !!isLogged(name),
    log: (name) => FAMILIES.g.includes(model.family) || isBent(name),
  };
  const isMet = (need) => {
    const [role, name] = need.split("=");
    return holds[role]?.(name) ?? (name ? JSON.stringify(model[role] ?? "").includes(name) : !!model[role]);
  };
  const unmet = (all) => all.filter((need) => !need.split("|").some(isMet));
  return {
    needs: [...(families.includes(model.family) ? [] : [model.family]), ...unmet(needs)],
    wishes: unmet(wishes),
  };
}
