# Reads {family, columns}, fits it, and prints {seconds, ess}. Given {}, it prints lme4's sleep study (Belenky and others 2003).
input <- jsonlite::fromJSON(file("stdin"))
say <- function(value) cat("\n", jsonlite::toJSON(value, auto_unbox = TRUE, digits = NA), "\n")
if (is.null(input$columns)) {
  say(with(lme4::sleepstudy, list(y = Reaction, week = Days, patient = paste0("s", Subject))))
  quit()
}
suppressMessages(library(rstanarm))
data <- as.data.frame(input$columns)
# Tempera standardises the column, and Stan mixes better for it too.
data$week <- as.vector(scale(data$week))
family <- if (input$family == "logistic") binomial() else gaussian()
time <- system.time(fit <- stan_glmer(y ~ week + (week | patient), data, family, seed = 1, cores = 1, refresh = 0))
draws <- as.array(fit)
shared <- grep("^b\\[", dimnames(draws)[[3]], invert = TRUE)
say(list(seconds = time[["user.self"]] + time[["sys.self"]], ess = min(apply(draws[, , shared], 3, posterior::ess_bulk))))
