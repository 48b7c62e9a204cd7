# node further-tables.js tables.json && Rscript further.R tables.json > further.json
suppressMessages({ library(glmmTMB); library(survival); library(metafor) })
tables <- lapply(jsonlite::fromJSON(commandArgs(TRUE)[1]), as.data.frame)
pairs <- function(estimates, se) Map(c, estimates, unname(se))
# glmmTMB models log(shape) or log(sigma^2), which is `slope` times our predictor; the parameter is its `power`.
tmb <- function(name, formula, family, own = NULL, slope = -2, power = 1, ...) {
  fit <- glmmTMB(formula, tables[[name]], family, ...)
  covariance <- vcov(fit, full = TRUE)
  b <- fixef(fit)
  se <- split(sqrt(diag(covariance)), factor(rep(names(b), lengths(b)), names(b)))
  out <- c(pairs(b$cond, se$cond), pairs(setNames(b$zi, sprintf("%s@zero", names(b$zi))), se$zi))
  if (is.null(own)) return(out)
  at <- c(1, mean(tables[[name]]$x2))[seq_along(b$disp)]
  last <- tail(seq_len(nrow(covariance)), length(at))
  out[[own]] <- exp(power * sum(at * b$disp)) * c(1, power * sqrt(c(at %*% covariance[last, last] %*% at)))
  if (length(at) > 1) out[["x2@dispersion"]] <- c(b$disp[[2]] / slope, se$disp[[2]] / 2)
  out
}
censored <- function(name, times, dist) {
  fit <- survreg(times ~ x1 + x2, tables[[name]], dist = dist)
  pairs(c(coef(fit), sigma = fit$scale), sqrt(diag(vcov(fit))) * c(1, 1, 1, fit$scale))
}
meta <- rma(y, v, mods = ~ x1 + x2, data = tables$meta)
cat(jsonlite::toJSON(list(
  beta = tmb("beta", y ~ x1 + x2, beta_family(), "shape"),
  `beta-binomial` = tmb("beta-binomial", cbind(y, trials - y) ~ x1 + x2, betabinomial(), "shape"),
  weibull = censored("weibull", with(tables$weibull, Surv(y, seen)), "weibull"),
  robust = censored("robust", with(tables$robust, Surv(y, seen)), "t"),
  tobit = censored("tobit", with(tables$tobit, Surv(ifelse(y > 0, y, NA), ifelse(y < 2, y, NA), type = "interval2")), "gaussian"),
  intervals = censored("intervals", with(tables$intervals, Surv(y, to, type = "interval2")), "lognormal"),
  meta = pairs(setNames(c(meta$beta, sqrt(meta$tau2)), c("(Intercept)", "x1", "x2", "sigma")), c(meta$se, meta$se.tau2 / 2 / sqrt(meta$tau2))),
  inflated = tmb("inflated", y ~ x1 + x2, poisson(), ziformula = ~x2),
  `hurdle counts` = tmb("hurdle counts", y ~ x1 + x2, truncated_nbinom2(), "shape", ziformula = ~x2),
  `hurdle costs` = tmb("hurdle costs", y ~ x1 + x2, ziGamma("log"), "shape", ziformula = ~x2, dispformula = ~x2),
  dispersion = tmb("dispersion", y ~ x1 + x2, gaussian(), "sigma", slope = 2, power = 0.5, dispformula = ~x2)
), digits = I(7)))
