# Fits and uses models on a service.

# A GET, or a POST if there is a body. The key is read each time, so that no fit holds it.
call_service <- function(url, body = NULL, headers = list()) {
  handle <- curl::new_handle(followlocation = FALSE, low_speed_time = 600, low_speed_limit = 1)
  if (!is.null(body)) {
    bytes <- to_json(body)
    curl::handle_setopt(handle, postfieldsize_large = length(bytes), postfields = bytes)
    headers[["Content-Type"]] <- "application/json"
  }
  key <- Sys.getenv("TEMPERA_API_KEY")
  if (nzchar(key)) headers$Authorization <- paste("Bearer", key)
  curl::handle_setheaders(handle, .list = headers)
  response <- tryCatch(
    curl::curl_fetch_memory(url, handle),
    error = \(error) abort("unavailable", paste0("Cannot reach ", url, ": ", conditionMessage(error)))
  )
  if (response$status_code < 300) return(response$content)
  if (isTRUE(startsWith(response$type, "application/problem+json"))) abort_with(from_json(response$content))
  abort("unavailable", paste0(url, " answered ", response$status_code, ", and not as Tempera does."))
}

# A job outlives a restart of the service, so the wait for it does too, by a minute.
call_patiently <- function(url, headers = list()) {
  deadline <- Sys.time() + 60
  repeat {
    answer <- tryCatch(call_service(url, headers = headers), tempera_error = identity)
    if (is.raw(answer)) return(answer)
    if (!answer$code %in% c("unavailable", "too_many_requests") || Sys.time() > deadline) stop(answer)
    Sys.sleep(1)
  }
}

# Submits a job, waits until it has succeeded, and gives its address. An interruption cancels it.
run_on_service <- function(url, collection, spec, data, on_progress) {
  if (!isTRUE(grepl("^https?://", url))) abort("bad_request", "The url must start with http:// or https://.")
  root <- paste0(sub("/+$", "", url), "/v1/", collection)
  spec$data <- data
  job <- from_json(call_service(root, spec))
  address <- paste0(root, "/", job$id)
  withCallingHandlers(
    while (job$status %in% c("queued", "running")) {
      on_progress(job$progress)
      job <- from_json(call_patiently(address, list(Prefer = "wait=1")))
    },
    interrupt = \(...) try(call_service(paste0(address, "/cancel"), patched(NULL, NULL)), silent = TRUE)
  )
  if (job$status != "succeeded") {
    abort_with(job$error %||% list(code = "wrong_status", detail = paste(address, "was cancelled.")))
  }
  address
}

# The model file is fetched at once, so that it can still be saved when the job has expired.
fit_on_service <- function(url, spec, data, on_progress) {
  address <- run_on_service(url, "jobs", spec, data, on_progress)
  list(
    result = from_json(call_patiently(paste0(address, "/result"))),
    model = list(file = call_patiently(paste0(address, "/model")), address = address)
  )
}

# What an ended job answers. local_model() has the same functions.
served_model <- function(address) {
  ask <- function(route) {
    function(data, request) {
      request$data <- data
      from_json(call_service(paste0(address, "/", route), request))
    }
  }
  list(product = \(name) call_service(paste0(address, "/", name)), predict = ask("predict"), effects = ask("effects"))
}
