# node table.js > table.json && Rscript reference.R table.json > reference.json
# For each model: the means under placebo and under the drug, and their difference, each as an estimate and its error.
suppressMessages({ library(MASS); library(survival) })
set.seed(1)
study <- jsonlite::fromJSON(commandArgs(TRUE)[1])
standardise <- function(fit, expect, rows) {
  means <- sapply(c("placebo", "drug"), function(value) mean(expect(fit, transform(rows, arm = value))))
  c(means, difference = means[[2]] - means[[1]])
}
# The errors are those of a parametric bootstrap of the coefficients, or else of a bootstrap of the rows. The rows that
# are averaged over stay the same.
effects <- function(fitting, expect, rows = study) {
  fit <- fitting(study)
  again <- if (inherits(fit, "glm")) {
    function() modifyList(fit, list(coefficients = mvrnorm(1, coef(fit), vcov(fit))))
  } else {
    function() fitting(study[sample(nrow(study), replace = TRUE), ])
  }
  Map(c, standardise(fit, expect, rows), apply(replicate(300, standardise(again(), expect, rows)), 1, sd))
}
response <- function(fit, rows) predict(fit, rows, type = "response")
logistic <- function(d) glm(relapse == "yes" ~ age + sex * arm, binomial, d)
ordinal <- function(d) polr(factor(grade) ~ age + sex + arm, d)
cox <- function(d) coxph(Surv(days, died) ~ age + sex + arm, d, model = TRUE)
survival <- function(times) function(fit, rows) {
  baseline <- summary(survfit(fit, study[1, ], se.fit = FALSE), times = times)$surv
  outer(exp(predict(fit, rows) - predict(fit, study[1, ])), baseline, function(risk, s) s^risk)
}
cat(jsonlite::toJSON(list(
  women = effects(logistic, response, subset(study, sex == "f")),
  men = effects(logistic, response, subset(study, sex == "m")),
  poisson = effects(function(d) glm(visits ~ age + sex + arm + offset(log(years)), poisson, d), response),
  gamma = effects(function(d) glm(cost ~ age + sex + arm, Gamma("log"), d), response),
  ordinal = effects(ordinal, function(fit, rows) predict(fit, rows, type = "probs")[, 3]),
  cox = effects(cox, survival(365)),
  weibull = effects(
    function(d) survreg(Surv(days, died) ~ age + sex + arm, d),
    function(fit, rows) 1 - psurvreg(365, predict(fit, rows, type = "lp"), fit$scale)
  ),
  stratified = t(sapply(1:3, function(row) {
    fit <- coxph(Surv(days, died) ~ age + arm + strata(sex), study)
    summary(survfit(fit, study[row, ]), times = c(30, 365, 730))$surv
  })),
  curves = t(summary(survfit(cox(study), study[1:3, ]), times = c(30, 365, 730))$surv)
), digits = I(5)))
