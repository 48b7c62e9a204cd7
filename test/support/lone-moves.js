// Leaves `auto` with one kind of move between models, since in the mix a sound move could hide the bias of another.
import { Sweeps } from "#src/regression/sampling/sweeps/sweeps.js";

export function replace(target, members) {
  for (const [key, value] of Object.entries(members)) {
    if (!(key in target)) throw new Error(`There is no ${key} to replace.`);
    Object.defineProperty(target, key, { value });
  }
}

export const only = (counts) => (explorer) =>
  replace(explorer, {
    mix: () => ({ plain: 0, compensated: 0, fresh: 0, block: 3, parts: 1, ...counts }),
    isNearlyNormal: counts.fresh > 0,
  });

/** Plain flips see to the factors, which these moves leave alone. */
function besideFactors(explorer, model, counts) {
  const { flip } = explorer.flips;
  const attempt = flip.attempt.bind(flip);
  only({ plain: 4, ...counts })(explorer);
  replace(flip, { attempt: (fit, term, ...rest) => model.widthOf(term) > 1 && attempt(fit, term, ...rest) });
}

/** With an umbrella that is steep even on a few variables, and with no other move of the coefficients. */
export function sweeps(explorer, model, context) {
  besideFactors(explorer, model, {});
  explorer.state.sweeps = new Sweeps(model, explorer.state.fit, context);
  replace(explorer.state.sweeps.state.umbrella, { weight: (size) => 1 + size ** 2 / 3 });
  replace(explorer.state.hamiltonian, { move() {} });
}

/** Every visit redraws, and a column's prior supplies many of the draws. */
export function partneredFlips(explorer, model) {
  const { partnered } = explorer.state;
  const [choose, sweep] = [partnered.choose.bind(partnered), partnered.sweep.bind(partnered)];
  besideFactors(explorer, model, { partnered: true });
  replace(partnered, {
    choose: () => choose(true, () => 1),
    sweep: (efforts) => sweep(efforts.map(() => 5)),
    shareOfPrior: () => 0.3,
  });
}

/** The sampler's kind, changed by `isolate`. */
export function isolated(kind, isolate) {
  const create = (model, context, settings) => {
    const sampler = kind.create(model, context, settings);
    isolate(sampler.state.sampler.state.explorer, model, context);
    return sampler;
  };
  return { ...kind, create };
}
