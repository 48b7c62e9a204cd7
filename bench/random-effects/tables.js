// Generated tables with random effects.
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { extrasFor, PLAIN_FAMILIES } from "../../test/support/plain-families.js";

/**
 * A trial with so many `visits` of each patient. Intercepts and slopes on `week` have the `sds`, and correlate at 0.4.
 * Half the patients are `treated`, which changes nothing, and neither do `age` and `dose`. Ten patients share a `clinic`.
 */
export function trial({ family = "gaussian", patients, visits, sds = [1, 0.5], clinicSd = 0, seed = 1 }) {
  const random = new Random("trial", family, patients, visits, seed);
  const { draw, usual } = PLAIN_FAMILIES[family];
  const clinics = range(Math.ceil(patients / 10)).map(() => clinicSd * random.normal());
  const rows = range(patients).flatMap((j) => {
    const [first, second, age, clinic] = [random.normal(), random.normal(), random.normal(), Math.floor(j / 10)];
    const [intercept, slope] = [clinics[clinic] + sds[0] * first, sds[1] * (0.4 * first + Math.sqrt(0.84) * second)];
    return range(visits).map((week) => {
      const z = (week - (visits - 1) / 2) / Math.sqrt((visits ** 2 - 1) / 12);
      const y = draw([intercept + (0.5 + slope) * z], usual, random);
      const [patient, treated] = [`p${j}`, j % 2];
      return {
        patient,
        clinic: `c${clinic}`,
        week,
        treated,
        treatedByWeek: treated * week,
        age,
        dose: random.normal(),
        y,
      };
    });
  });
  const columns = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
  const model = { type: "regression", response: "y", predictors: ["week", "treated", "age", "dose"] };
  return { columns, model: { ...model, ...extrasFor(family, rows.length).model } };
}

export const WITH_SLOPES = { randomSlopes: { patient: ["week"] } };
