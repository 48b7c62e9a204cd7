# node strata-tables.js tables.json && Rscript strata.R tables.json > strata.json
library(survival)
tables <- lapply(jsonlite::fromJSON(commandArgs(TRUE)[1]), as.data.frame)
figures <- function(fit) list(estimates = coef(fit), se = sqrt(diag(vcov(fit))), logLikelihood = fit$loglik[2])
cox <- coxph(Surv(from, y, died) ~ x + treated + strata(site), tables$spells)
rows <- data.frame(x = 40, treated = 0, site = c("a", "b", "c"))
cat(jsonlite::toJSON(list(
  spells = c(figures(cox), list(
    concordance = cox$concordance[["concordance"]],
    medians = unname(summary(survfit(cox, rows, ctype = 1))$table[, "median"])
  )),
  `small sets` = figures(clogit(y ~ x + treated + strata(set), tables$`small sets`)),
  `large sets` = figures(clogit(y ~ x + treated + strata(set), tables$`large sets`))
), digits = 10, auto_unbox = TRUE))
