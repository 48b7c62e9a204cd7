# Builds a spec from the arguments of fit().

run_keys <- c("seed", "chains", "targetEss", "maxSeconds", "iterations", "warmup", "thin")
top_keys <- c("advice", "format", "name", "sampler", "validation")

# R cannot tell one name from a list of one, and these keys take lists.
list_keys <- c(
  "predictors", "exclude", "alwaysInclude", "categorical", "curves", "zeroInflation", "hurdle", "dispersion"
)

# Each option goes to the part of the spec that has its key. The patch is made last.
spec_of <- function(formula, options, patch) {
  if (!all(nzchar(names(options)))) abort("invalid_spec", "Name each argument after the formula.")
  options <- json_of(Filter(Negate(is.null), c(list(formula = formula_text(formula)), options)))
  names(options) <- gsub("_([a-z])", "\\U\\1", names(options), perl = TRUE)
  is_run <- names(options) %in% run_keys
  is_top <- names(options) %in% top_keys
  model <- patched(list(type = "regression"), options[!is_run & !is_top])
  spec <- patched(c(list(model = model, run = options[is_run]), options[is_top]), json_of(patch))
  for (key in list_keys) if (is.character(spec$model[[key]])) spec$model[[key]] <- I(spec$model[[key]])
  spec
}

formula_text <- function(formula) if (inherits(formula, "formula")) deparse1(formula) else formula

# A JSON merge patch (RFC 7386), which is the form of every fix.
patched <- function(target, patch) {
  is_object <- function(value) is.list(value) && !is.null(names(value))
  if (!is_object(target)) target <- stats::setNames(list(), character())
  for (key in names(patch)) {
    target[[key]] <- if (is_object(patch[[key]])) patched(target[[key]], patch[[key]]) else patch[[key]]
  }
  target
}
