# Words a fit and its effects for the console.

most_rows <- 20

print.tempera_fit <- function(x, digits = 3, ...) {
  writeLines(c(heading_of(x$result), ""))
  print_estimates(x, digits)
  for (each in x$result$warnings) {
    lines <- strsplit(explained(each$code, each$message, each$fix), "\n(?=Fix: )", perl = TRUE)[[1]]
    writeLines(c("", strwrap(paste("Warning:", lines[1])), lines[-1]))
  }
  writeLines(c("", strwrap(verdict_of(x$result$diagnostics))))
  invisible(x)
}

print.tempera_effects <- function(x, digits = 3, ...) {
  writeLines("Means")
  print(x$means, digits = digits, row.names = FALSE)
  if (nrow(x$contrasts) > 0) {
    writeLines("\nContrasts")
    print(x$contrasts, digits = digits, row.names = FALSE)
  }
  invisible(x)
}

heading_of <- function(result) {
  model <- result$spec$model
  data <- result$data
  title <- if (is.null(model$family)) paste(model$type %||% "fitted", "model") else paste(model$family, "regression")
  facts <- c(
    if (data$rows > 0) sprintf("%d of %d rows", data$rowsUsed, data$rows),
    sprintf("%g events", data[["events"]]),
    if (is.null(data[["events"]])) sprintf("modelled class %s", data$positiveClass),
    sprintf("seed %.0f", result$spec$run$seed)
  )
  c(
    paste0("Tempera ", title, sprintf(" of %s", model$response)),
    toString(facts),
    vapply(utils::head(data$leftOut, most_rows), \(each) paste0("Left out ", each$name, ": ", each$reason), "")
  )
}

# A variable that is in every model is marked as kept, since its probability of 1 is no finding.
print_estimates <- function(fit, digits) {
  variable <- fit$variables[match(fit$parameters$variable, fit$variables$name), ]
  probability <- ifelse(variable$prior < 1, variable$probability, NA)
  shown <- do.call(cbind, lapply(fit$parameters[summary_columns], \(column) sprintf("%.*g", digits, column)))
  rownames(shown) <- fit$parameters$name
  notes <- "lower and upper bound a 95% interval."
  if (!all(is.na(probability))) {
    inclusion <- ifelse(is.na(probability), "kept", sprintf("%.2f", probability))
    shown <- cbind(shown, inclusion = ifelse(is.na(variable$name), "", inclusion))
    notes <- c(notes, "Each figure averages over all models, with 0 where its variable is out.")
  }
  if (nrow(shown) > most_rows) {
    notes <- c(notes, sprintf("These are %d of %d parameters: see summary().", most_rows, nrow(shown)))
    shown <- shown[sort(order(-probability, na.last = FALSE)[seq_len(most_rows)]), ]
  }
  print(shown, quote = FALSE, right = TRUE)
  writeLines(strwrap(paste(notes, collapse = " ")))
}

verdict_of <- function(diagnostics) {
  paste0(
    if (diagnostics$converged) "The run converged." else "The run has not converged: do not rely on these figures yet.",
    sprintf(" Smallest ESS %.0f, largest R-hat %.3f.", diagnostics$minEss, diagnostics$maxRhat)
  )
}
