# Many fits against one table.

fit_batch <- function(data, formula = NULL, ..., responses = NULL, variants = NULL, family = NULL, spec = NULL,
                      url = NULL, progress = interactive()) {
  inline <- data_of(data)
  spec <- spec_of(formula, list(..., family = family_name(family)), spec)
  spec$responses <- if (is.character(responses)) I(unname(responses)) else responses
  as_patch <- function(each) if (is.list(each)) json_of(each) else list(model = list(formula = formula_text(each)))
  if (!is.null(variants)) spec$variants <- lapply(unname(variants), as_patch)
  result <- with_progress(progress, function(show) {
    if (is.null(url)) {
      run_command(c("batch", "data", "--spec", "spec"), list(spec = spec, data = inline), on_progress = show)$answer
    } else {
      from_json(call_patiently(paste0(run_on_service(url, "batches", spec, inline, show), "/result")))
    }
  })
  batch <- list(fits = fits_of(result), variables = batch_variables_of(result), edges = edges_of(result))
  count <- sum(!batch$fits$converged)
  if (count > 0) {
    warn("not_converged", sprintf("%d of %d fits failed or did not converge: see $fits.", count, nrow(batch$fits)))
  }
  structure(c(batch, list(result = result)), class = "tempera_batch")
}

print.tempera_batch <- function(x, digits = 3, ...) {
  cat(sprintf("Tempera batch of %d fits, of which %d converged\n\n", nrow(x$fits), sum(x$fits$converged)))
  print(utils::head(x$fits, most_rows), digits = digits)
  if (nrow(x$fits) > most_rows) cat("These are the first", most_rows, "fits: see $fits.\n")
  invisible(x)
}

fits_of <- function(result) {
  row_of <- function(each) {
    likely <- Filter(\(variable) variable$inclusion$probability > 0.5, each$variables)
    list(
      response = each$response, family = each$family, status = each$status, converged = each$converged,
      log_score = each[["fit"]]$logScore$estimate, selected = toString(lapply(likely, \(variable) variable$name)),
      warnings = toString(each$warnings), error = each$error$detail %||% NA_character_
    )
  }
  table_of(lapply(result$fits, row_of))
}

batch_variables_of <- function(result) {
  rows_of <- function(each, index) {
    lapply(each$variables, \(variable) c(fit = index, each["response"], variable["name"], flat(variable$inclusion)))
  }
  rows <- unlist(Map(rows_of, result$fits, seq_along(result$fits)), recursive = FALSE)
  table_of(rows, c("fit", "response", variable_columns))
}

edges_of <- function(result) {
  columns <- c("a", "b", "b_in_a", "a_in_b")
  table_of(lapply(result$edges, \(each) stats::setNames(c(each[c("a", "b")], each$probabilities), columns)), columns)
}
