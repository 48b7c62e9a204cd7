# Other kinds of model, and refusals, on a service.
source("trial.R", local = TRUE)
url <- Sys.getenv("TEMPERA_TEST_URL")
if (!nzchar(url)) exit_file("TEMPERA_TEST_URL names no service")

# An ordered response is ordinal.
graded <- quietly(fit(trial, grade ~ keep(arm), seed = 1, target_ess = 200, url = url))
expect_equal(graded$result$spec$model$family, "ordinal")
predicted <- predict(graded, trial[1:2, ])
expect_equal(grep("^prob", names(predicted), value = TRUE), sprintf("probability[%s]", levels(trial$grade)))
expect_equal(predicted$class, factor(c("good", "poor"), levels(trial$grade)))
means <- quietly(effects(graded, "arm", by = "class", data = transform(trial, class = "first")))$means
expect_equal(names(means)[1:3], c("by_class", "class", "value"))

# Durations count in days, whatever their own units.
lasting <- quietly(fit(trial, Surv(followed, died) ~ keep(arm), seed = 1, target_ess = 200, url = url))
survival <- predict(lasting, trial[1:2, ], times = 100)[["survival[100]"]]
expect_true(all(abs(survival - exp(-0.8 / exp(0:1))) < 0.1))
means <- quietly(effects(lasting, "arm", time = as.difftime(2400, units = "hours")))$means
expect_equal(means$mean, survival, tolerance = 0.01)

# A model needs neither a formula nor data.
model <- list(type = "custom", parameters = list(a = list(prior = "normal(3, 1)")), logLikelihood = "-(a - 1)^2 / 2")
custom <- quietly(fit(NULL, spec = list(model = model), seed = 1, url = url))
expect_equal(coef(custom), c(a = 2), tolerance = 0.05)
expect_equal(nrow(custom$variables), 0)
expect_stdout(print(custom), "Tempera custom model")

# Refusals have their codes.
expect_error(fit(trial, scor ~ arm, url = url), class = "tempera_unknown_column")
expect_error(fit(transform(trial, score = score / (age > 31)), score ~ arm, url = url), "Inf")
key <- Sys.getenv("TEMPERA_API_KEY")
Sys.unsetenv("TEMPERA_API_KEY")
expect_error(fit(trial, score ~ arm, url = url), class = "tempera_unauthorized")
Sys.setenv(TEMPERA_API_KEY = key)

# An interruption cancels the job.
spec <- list(model = list(type = "regression", formula = "outcome ~ age"), run = list(iterations = 1e7), name = "R")
interrupt <- function(progress) signalCondition(structure(list(), class = c("interrupt", "condition")))
tryCatch(tempera:::run_on_service(url, "jobs", spec, tempera:::data_of(trial), interrupt), interrupt = identity)
expect_true(grepl('"name":"R"', rawToChar(tempera:::call_service(paste0(url, "/v1/jobs?status=cancelled")))))
