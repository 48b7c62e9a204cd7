# Shows a run's progress on one line of standard error.

progress_line <- function(progress) {
  parts <- c(
    sprintf("[%-20s] %3d%%", strrep("=", round(20 * progress$fraction)), floor(100 * progress$fraction)),
    if (!is.null(progress$minEss)) sprintf("ESS %.0f", progress$minEss),
    if (isTRUE(progress$etaSeconds >= 1)) sprintf("%.0f s left", progress$etaSeconds)
  )
  paste(parts, collapse = "  ")
}

# Calls `run` with the function that it is to tell of its progress.
with_progress <- function(is_shown, run) {
  redraw <- function(line) if (is_shown) message(sprintf("\r%-70s\r", line), appendLF = FALSE)
  on.exit(redraw(""))
  run(\(progress) redraw(progress_line(progress)))
}
