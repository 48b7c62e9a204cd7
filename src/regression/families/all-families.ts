/** Every family, under its name in a spec. */

export { beta } from "./beta.js";
export { betaBinomial as "beta-binomial" } from "./beta-binomial.js";
export { cox } from "./cox.js";
export { gamma } from "./gamma.js";
export { gaussian } from "./gaussian.js";
export { logistic } from "./logistic.js";
export { lognormal } from "./lognormal.js";
export { multinomial } from "./multinomial.js";
export { negativeBinomial as "negative-binomial" } from "./negative-binomial.js";
export { ordinal } from "./ordinal.js";
export { poisson } from "./poisson.js";
export { probit } from "./probit.js";
export { studentT as "student-t" } from "./student-t.js";
export { weibull } from "./weibull.js";
