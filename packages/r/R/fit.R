# Fitting a model, and keeping it. A fit is plain data, so saveRDS() keeps it too.

fit <- function(data, formula = NULL, ..., family = NULL, seed = NULL, spec = NULL, url = NULL,
                progress = interactive()) {
  inline <- if (!is.null(data)) data_of(data)
  spec <- spec_of(formula, list(..., family = family_name(family), seed = seed), spec)
  fitted <- with_progress(progress, function(show) {
    if (is.null(url)) fit_here(spec, inline, show) else fit_on_service(url, spec, inline, show)
  })
  warn_of(fitted$result)
  new_fit(fitted$result, fitted$model, data)
}

new_fit <- function(result, model, data) {
  parts <- list(
    converged = result$diagnostics$converged,
    variables = variables_of(result),
    parameters = parameters_of(result),
    models = models_of(result),
    result = result,
    data = data,
    .model = model
  )
  structure(parts, class = "tempera_fit")
}

glm_families <- c(
  "binomial(logit)" = "logistic", "binomial(probit)" = "probit", "gaussian(identity)" = "gaussian",
  "poisson(log)" = "poisson", "Gamma(log)" = "gamma"
)

# A family may be given as it is to glm().
family_name <- function(family) {
  if (identical(family, "binomial")) return("logistic")
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) return(family)
  given <- sprintf("%s(%s)", family$family, family$link)
  if (given %in% names(glm_families)) return(glm_families[[given]])
  abort("invalid_spec", paste0("There is no ", given, ". Name a family, or use ", toString(names(glm_families)), "."))
}

require_fit <- function(fit) {
  if (!inherits(fit, "tempera_fit")) abort("bad_request", "Give a fit from fit() or load_fit() first.")
  fit
}

model_of <- function(fit) {
  model <- require_fit(fit)$.model
  if (is.null(model$address)) local_model(model$file, fit$data) else served_model(model$address)
}

save_fit <- function(fit, path) {
  writeBin(require_fit(fit)$.model$file, path)
  invisible(fit)
}

load_fit <- function(path) {
  if (!file.exists(path)) abort("bad_request", sprintf('There is no file "%s".', path))
  file <- read_bytes(path)
  new_fit(run_command(c("show", "model"), list(model = file))$answer, list(file = file), NULL)
}

save_report <- function(fit, path) {
  writeBin(model_of(fit)$product("report"), path)
  invisible(fit)
}
