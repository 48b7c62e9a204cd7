# Lays Tempera's answers out as data frames.

summary_columns <- c("mean", "sd", "lower", "upper")
precision_columns <- c("mcse", "ess", "rhat")
variable_columns <- c("name", "probability", "prior", "bayes_factor", precision_columns)
interval_ends <- list(interval = c("lower", "upper"), predictiveInterval = c("predictive_lower", "predictive_upper"))

# One row, with keys in snake case.
flat <- function(record, prefix = "") {
  row <- list()
  for (key in names(record)) {
    value <- record[[key]]
    name <- paste0(prefix, gsub("([A-Z])", "_\\L\\1", key, perl = TRUE))
    if (key %in% names(interval_ends)) {
      row[paste0(prefix, interval_ends[[key]])] <- value
    } else if (is.list(value)) {
      row <- c(row, flat(value, paste0(name, "_")))
    } else {
      row[name] <- list(value)
    }
  }
  row
}

# It has these columns even if it has no rows, and then any others that the rows have. A missing figure is NA.
table_of <- function(rows, columns = character()) {
  names <- unique(c(columns, unlist(lapply(rows, names))))
  column <- function(name) {
    values <- unlist(lapply(rows, \(row) row[[name]] %||% NA), use.names = FALSE) %||% numeric()
    if (is.integer(values) || (is.logical(values) && all(is.na(values)))) as.numeric(values) else values
  }
  list2DF(sapply(names, column, simplify = FALSE), nrow = length(rows))
}

variables_of <- function(result) {
  rows <- lapply(result$variables, \(each) c(each["name"], flat(each$inclusion)))
  table_of(rows, variable_columns)
}

parameters_of <- function(result) {
  table_of(lapply(result$parameters, flat), c("name", summary_columns, precision_columns, "variable"))
}

models_of <- function(result) {
  list2DF(list(
    variables = lapply(result[["models"]], \(each) as.character(each$variables)),
    probability = vapply(result[["models"]], \(each) each$probability, numeric(1))
  ))
}

predictions_of <- function(predictions, classes, times) {
  spread <- function(kind, labels, values) if (length(values)) stats::setNames(values, sprintf("%s[%s]", kind, labels))
  apart <- c("row", "probabilities", "survival", "membership", "extrapolated", "error")
  row_of <- function(each) {
    c(
      flat(each[!names(each) %in% apart]),
      spread("probability", classes, each$probabilities[classes]),
      spread("survival", times, each$survival),
      spread("membership", seq_along(each$membership), each$membership)
    )
  }
  frame <- table_of(lapply(predictions, row_of))
  if ("class" %in% names(frame)) frame$class <- factor(frame$class, classes)
  for (key in c("extrapolated", "error")) {
    frame[[key]] <- vapply(predictions, \(each) if (length(each[[key]])) toString(each[[key]]) else NA_character_, "")
  }
  frame
}

# The means, and the contrasts with a row for each measure.
effects_of <- function(answer) {
  measures <- c("difference", "ratio")
  by_measure <- function(each) {
    given <- Filter(\(measure) !is.null(each[[measure]]), measures)
    lapply(given, \(measure) c(each[!names(each) %in% measures], measure = measure, each[[measure]]))
  }
  contrasts <- unlist(lapply(answer$contrasts, by_measure), recursive = FALSE)
  chances <- c("probability_above", "probability_below")
  list(
    means = by_subgroup(answer$means, c("value", summary_columns)),
    contrasts = by_subgroup(contrasts, c("from", "to", "measure", summary_columns, chances))
  )
}

# A subgroup's column is named as in the data, or `by_` and that where the table has such a column of its own.
by_subgroup <- function(entries, columns) {
  rows <- lapply(entries, \(each) flat(each[names(each) != "by"]))
  own <- table_of(rows, c(intersect("class", unlist(lapply(rows, names))), columns))
  subgroups <- table_of(lapply(entries, \(each) each[["by"]]))
  is_taken <- names(subgroups) %in% names(own)
  names(subgroups)[is_taken] <- paste0("by_", names(subgroups)[is_taken])
  list2DF(c(subgroups, own))
}
