# Tempera's errors and warnings, as conditions with their stable codes.

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

explained <- function(code, message, fix) {
  paste0(message, " [", code, "]", if (length(fix)) paste("\nFix: spec =", deparse1(fix, control = "niceNames")))
}

abort <- function(code, detail, errors = list(), fix = NULL) {
  classes <- c(paste0("tempera_", code), "tempera_error")
  message <- explained(code, detail, fix)
  stop(errorCondition(message, code = code, detail = detail, errors = errors, fix = fix, class = classes))
}

abort_with <- function(problem) {
  abort(problem$code, problem$detail, problem$errors %||% list(), problem$fix)
}

warn <- function(code, message, fix = NULL) {
  classes <- c(paste0("tempera_", code), "tempera_warning")
  warning(warningCondition(explained(code, message, fix), code = code, fix = fix, class = classes))
}

warn_of <- function(answer) {
  for (each in answer$warnings) warn(each$code, each$message, each$fix)
}

# A method's dots would swallow a misspelt argument, and answer another question than the one that was asked.
refuse_dots <- function(...) {
  if (...length() > 0) abort("bad_request", paste0("Unknown argument: ", toString(...names()), "."))
}
