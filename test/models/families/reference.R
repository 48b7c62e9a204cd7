# node reference-tables.js tables.json && Rscript reference.R tables.json > reference.json
library(MASS); library(nnet); library(survival)
tables <- lapply(jsonlite::fromJSON(commandArgs(TRUE)[1]), function(columns) {
  rows <- as.data.frame(columns)
  rows[rep(seq_len(nrow(rows)), rows$w), ]
})
ours <- function(names) sub("^g([bc])", "g[\\1]", sub("^(\\d\\|\\d)$", "cut[\\1]", sub("^(\\d):(.*)", "\\2@\\1", names)))
summarise <- function(fit, estimates = coef(fit), se = sqrt(diag(vcov(fit))), names = names(se)) {
  list(logLikelihood = as.numeric(logLik(fit)), names = ours(names), estimates = unname(estimates), se = unname(se))
}
named <- function(fit, ...) summarise(fit, ..., names = colnames(vcov(fit)))
nb <- glm.nb(y ~ x1 + x2 + g, tables$`negative-binomial`)
cumulative <- polr(factor(y) ~ x1 + x2 + g, tables$ordinal, Hess = TRUE, control = list(reltol = 1e-14))
softmax <- multinom(factor(y) ~ x1 + x2 + g, tables$multinomial, trace = FALSE, reltol = 1e-14, maxit = 1000)
cox <- coxph(Surv(y, event) ~ x1 + x2 + g, tables$cox)
costs <- glm(y ~ x1 + x2 + g, Gamma("log"), tables$gamma)
shape <- gamma.shape(costs)
rows <- data.frame(x1 = c(40, 50, 62), x2 = c(1, 0, -1), g = c("a", "b", "c"))
cat(jsonlite::toJSON(list(
  probit = named(glm(y ~ x1 + x2 + g, binomial("probit"), tables$probit)),
  `negative-binomial` = summarise(nb, c(coef(nb), nb$theta), c(sqrt(diag(vcov(nb))), nb$SE.theta), c(names(coef(nb)), "shape")),
  gamma = modifyList(
    summarise(costs, c(coef(costs), shape$alpha), c(sqrt(diag(vcov(costs, dispersion = 1 / shape$alpha))), shape$SE), c(names(coef(costs)), "shape")),
    list(logLikelihood = sum(dgamma(costs$y, shape$alpha, shape$alpha / fitted(costs), log = TRUE)))
  ),
  ordinal = named(cumulative, c(coef(cumulative), cumulative$zeta)),
  multinomial = named(softmax, as.vector(t(coef(softmax)))),
  cox = c(named(cox), list(
    rows = as.list(rows),
    risks = unname(predict(cox, rows, type = "risk", reference = "sample") * exp(sum(coef(cox) * (cox$means - colMeans(model.matrix(cox)))))),
    medians = unname(summary(survfit(cox, rows, ctype = 1))$table[, "median"])
  ))
), digits = I(10), auto_unbox = TRUE))
