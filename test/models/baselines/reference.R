# Writes reference.json from glmnet and step. Build first, then run it from this folder: Rscript reference.R
library(glmnet)
print_cases <- 'import("./cases.js").then(({ CASES, WIDE }) => console.log(JSON.stringify([...CASES, WIDE])))'
cases <- jsonlite::fromJSON(system2("node", c("-e", shQuote(print_cases)), stdout = TRUE), simplifyDataFrame = FALSE)

reference <- function(case) {
  data <- as.data.frame(case$data)
  family <- sub("logistic", "binomial", case$model$family)
  intercept <- !identical(case$model$intercept, FALSE)
  forced <- case$model$alwaysInclude
  variables <- setdiff(names(data), c("y", "known"))
  known <- if (is.null(data$known)) rep(0, nrow(data)) else data$known
  y <- data$y
  if (family == "gaussian") {
    y <- drop(scale(y - known))
    known <- 0 * known
  }
  # Each variable is a block of standardised columns, so coefficients are on the working scale.
  blocks <- lapply(variables, function(name) scale(model.matrix(reformulate(name), data)[, -1, drop = FALSE]))
  names(blocks) <- variables
  x <- do.call(cbind, blocks)
  owner <- rep(variables, sapply(blocks, ncol))

  # glmnet rescales the penalty factors to average 1.
  factors <- as.numeric(!owner %in% forced)
  settings <- list(x, y, family = family, offset = known, intercept = intercept, penalty.factor = factors,
                   standardize = FALSE, thresh = 1e-13)
  span <- if (nrow(x) < ncol(x)) 1e-2 else 1e-4
  grid <- do.call(glmnet, settings)$lambda[1] * span^(0:99 / 99)
  cv <- do.call(cv.glmnet, c(settings, list(lambda = grid, foldid = (seq_along(y) - 1) %% 10 + 1)))
  lasso <- list(
    penalty = cv$lambda.min / mean(factors),
    coefficients = as.numeric(coef(cv, s = "lambda.min"))[c(intercept, rep(TRUE, ncol(x)))],
    sigma = if (family == "gaussian") sqrt(min(cv$cvm)) else 1
  )
  if (nrow(x) < ncol(x)) return(list(lasso = lasso))

  frame <- list2env(c(blocks, list(y = y, known = known, family = family)))
  formula_of <- function(terms) reformulate(c(as.numeric(intercept), terms, "offset(known)"), "y", env = frame)
  smallest <- eval(bquote(glm(.(formula_of(forced)), family = family)), frame)
  scope <- list(lower = formula_of(forced), upper = formula_of(variables))
  chosen <- eval(bquote(step(.(smallest), .(scope), direction = "both", trace = 0)), frame)
  slopes <- numeric(ncol(x))
  terms <- attr(terms(chosen), "term.labels")
  slopes[unlist(lapply(terms, function(term) which(owner == term)))] <- tail(coef(chosen), sum(owner %in% terms))
  list(lasso = lasso, stepwise = list(
    changes = I(as.character(chosen$anova$Step[-1])),
    coefficients = unname(c(if (intercept) coef(chosen)[1], slopes)),
    sigma = sqrt(summary(chosen)$dispersion)
  ))
}

values <- setNames(lapply(cases, reference), sapply(cases, `[[`, "name"))
jsonlite::write_json(values, "reference.json", auto_unbox = TRUE, digits = 7, pretty = TRUE)
