# Fits and uses models with the installed tempera command.

read_bytes <- function(path) readBin(path, "raw", file.size(path))

# Runs the command in a folder of its own, with the given files: users' text is never among its arguments.
# It gives the JSON that was printed as `answer`, and the bytes of the file named `output` as `file`.
run_command <- function(arguments, files, output = NULL, on_progress = identity) {
  program <- Sys.which("tempera")
  if (!nzchar(program)) {
    abort("unavailable", "The tempera command is not on the PATH. Install it, or give a service's url.")
  }
  folder <- tempfile("tempera-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  for (name in names(Filter(Negate(is.null), files))) {
    writeBin(if (is.raw(files[[name]])) files[[name]] else to_json(files[[name]]), file.path(folder, name))
  }
  event_of <- function(line) if (startsWith(line, '{"event":')) jsonlite::parse_json(line)
  on_line <- function(line, process) {
    event <- event_of(line)
    if (identical(event$event, "progress")) on_progress(event$data)
  }
  ended <- processx::run(
    normalizePath(program), c(arguments, "--json", "--events"),
    wd = folder, stdout = file.path(folder, "answer"), stderr_line_callback = on_line,
    error_on_status = FALSE, encoding = "UTF-8"
  )
  # 3 is for a run that has a result, but did not converge.
  if (!ended$status %in% c(0, 3)) {
    for (event in lapply(strsplit(ended$stderr, "\n")[[1]], event_of)) {
      if (identical(event$event, "error")) abort_with(event$data)
    }
    abort("internal_error", paste0("The tempera command ended with ", ended$status, ": ", ended$stderr))
  }
  list(
    answer = from_json(read_bytes(file.path(folder, "answer"))),
    file = if (!is.null(output)) read_bytes(file.path(folder, output))
  )
}

fit_here <- function(spec, data, on_progress) {
  arguments <- c("fit", if (!is.null(data)) "data", "--spec", "spec", "--save", "model")
  ended <- run_command(arguments, list(spec = spec, data = data), "model", on_progress)
  list(result = ended$answer, model = list(file = ended$file))
}

# What a model file answers, beside the table that it was fitted to. served_model() has the same functions.
local_model <- function(file, fitted) {
  list(
    product = function(name) {
      run_command(c("show", "model", paste0("--", name), name), list(model = file), name)$file
    },
    predict = function(data, request) {
      flags <- c(
        if (length(request$times)) c("--times", paste(sprintf("%.17g", request$times), collapse = ",")),
        if (!request$intervals) "--no-intervals"
      )
      run_command(c("predict", "model", "data", flags), list(model = file, data = data))$answer
    },
    effects = function(data, request) {
      files <- list(model = file, data = data %||% data_of(require_rows(fitted, "data")), request = request)
      run_command(c("effects", "model", "data", "--request", "request"), files)$answer
    }
  )
}
