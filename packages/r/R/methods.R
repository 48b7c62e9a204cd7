# What a fit answers, through the generics of stats and posterior.

summary.tempera_fit <- function(object, ...) object$parameters

coef.tempera_fit <- function(object, ...) stats::setNames(object$parameters$mean, object$parameters$name)

nobs.tempera_fit <- function(object, ...) object$result$data$rowsUsed

predict.tempera_fit <- function(object, newdata = object$data, ..., times = NULL, intervals = TRUE) {
  refuse_dots(...)
  request <- list(intervals = intervals)
  if (!is.null(times)) request$times <- I(cells_of(times))
  answer <- model_of(object)$predict(data_of(require_rows(newdata, "newdata")), request)
  frame <- predictions_of(answer$predictions, unlist(object$result$data$classes), request$times)
  if (.row_names_info(newdata) > 0) rownames(frame) <- rownames(newdata)
  warn_unless_converged(object)
  warn_of_rows(frame, "error", "rows_not_predicted", "could not be predicted")
  warn_of_rows(frame, "extrapolated", "extrapolated", "lie far outside the training data")
  frame
}

effects.tempera_fit <- function(object, vary, ..., by = NULL, time = NULL, data = NULL) {
  refuse_dots(...)
  request <- list(vary = if (is.list(vary)) lapply(vary, \(values) I(cells_of(values))) else vary)
  if (!is.null(by)) request$by <- I(by)
  if (!is.null(time)) request$time <- cells_of(time)
  answer <- model_of(object)$effects(if (!is.null(data)) data_of(data), request)
  warn_of(answer)
  warn_unless_converged(object)
  structure(effects_of(answer), class = "tempera_effects")
}

# The method of posterior's as_draws() and as_draws_df(), from which its other formats follow.
draws_of <- function(x, ...) {
  csv <- text_of(model_of(x)$product("draws"))
  frame <- utils::read.csv(text = csv, check.names = FALSE, colClasses = "numeric", encoding = "UTF-8")
  # The file puts an apostrophe before a name that a spreadsheet would take for a formula.
  names(frame) <- sub("^'(?=\\s*[-=+@])", "", names(frame), perl = TRUE)
  posterior::as_draws_df(frame)
}

require_rows <- function(rows, argument) {
  rows %||% abort("bad_request", paste0("A model file holds no rows. Give them as ", argument, "."))
}

warn_unless_converged <- function(fit) {
  if (!fit$converged) warn("not_converged", "The model's run had not converged, so do not rely on these figures.")
}

warn_of_rows <- function(frame, column, code, fault) {
  count <- sum(!is.na(frame[[column]]))
  if (count > 0) warn(code, sprintf('%d of %d rows %s: see the column "%s".', count, nrow(frame), fault, column))
}
