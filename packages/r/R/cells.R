# Writes data frames and options as Tempera's JSON, keeping factors, dates and gaps.

# Seventeen digits give back the same double.
to_json <- function(value) {
  json <- jsonlite::toJSON(value, auto_unbox = TRUE, null = "null", na = "null", digits = I(17))
  charToRaw(enc2utf8(as.character(json)))
}

from_json <- function(bytes) jsonlite::parse_json(text_of(bytes))

text_of <- function(bytes) `Encoding<-`(rawToChar(bytes), "UTF-8")

# Dates are written in ISO 8601, and durations in days, which is the unit that dates count in.
cells_of <- function(values) {
  if (inherits(values, "Date")) return(format(values, "%Y-%m-%d"))
  if (inherits(values, "POSIXt")) return(format(as.POSIXct(values), "%Y-%m-%dT%H:%M:%OS6Z", tz = "UTC"))
  if (inherits(values, "difftime")) return(as.numeric(values, units = "days"))
  if (is.logical(values)) return(as.vector(values))
  if (!is.numeric(values) || inherits(values, "integer64")) return(enc2utf8(as.character(values)))
  numbers <- as.vector(unclass(values))
  # JSON would make a gap of an infinity, which Tempera refuses by its row.
  if (any(is.infinite(numbers))) ifelse(is.na(numbers), NA, sprintf("%.17g", numbers)) else numbers
}

column_of <- function(values) {
  if (!is.factor(values)) return(I(cells_of(values)))
  levels <- levels(values)
  # addNA() makes a level of the gaps.
  levels[is.na(levels)] <- "<NA>"
  list(levels = I(enc2utf8(levels)), codes = I(as.integer(values) - 1L), ordered = is.ordered(values))
}

data_of <- function(frame) {
  if (!is.data.frame(frame)) abort("invalid_data", paste0("The data must be a data frame, not ", class(frame)[1], "."))
  twice <- anyDuplicated(names(frame))
  if (twice) abort("invalid_data", sprintf('Two columns are named "%s". Rename one.', names(frame)[twice]))
  columns <- as.list(frame)
  is_flat <- vapply(columns, \(x) inherits(x, "POSIXlt") || (is.atomic(x) && NCOL(x) == 1), logical(1))
  if (!all(is_flat)) {
    warn("nested_columns", paste0("Columns of lists or matrices are left out: ", toString(names(frame)[!is_flat]), "."))
  }
  list(columns = lapply(columns[is_flat], column_of))
}

# What a user wrote as an option. A named vector is an object, and I() keeps a single value a list.
json_of <- function(value) {
  if (is.null(value)) return(NULL)
  if (is.list(value) && !inherits(value, "POSIXlt")) return(lapply(value, json_of))
  cells <- cells_of(value)
  if (inherits(value, "AsIs")) return(I(cells))
  if (is.null(names(value))) cells else stats::setNames(as.list(cells), names(value))
}
