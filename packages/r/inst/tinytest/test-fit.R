# Fits by the command, and then on a service, which must answer alike.
source("trial.R", local = TRUE)
if (!nzchar(Sys.which("tempera"))) exit_file("the tempera command is not installed")

formula <- score ~ keep(arm + began) + region + age
fitted <- quietly(fit(trial, formula, seed = 1))
least_squares <- unname(coef(lm(score ~ arm + began, na.omit(trial)))[-1])

# Factors, dates and gaps are kept.
expect_true(fitted$converged)
expect_equal(nobs(fitted), 196)
expect_equal(grep("region", summary(fitted)$name, value = TRUE), c("region[\u00c5land]", "region[EU]"))
expect_equal(unname(coef(fitted)[c("arm[drug]", "began")]) / least_squares, c(1, 1), tolerance = 0.02)
expect_true(fitted$variables$probability[fitted$variables$name == "age"] < 0.2)
expect_equal(fitted$models$variables[[1]], c("arm", "began"))

# Printing marks what was kept.
lines <- capture.output(fitted)
expect_equal(lines[1:2], c("Tempera gaussian regression of score", "196 of 200 rows, seed 1"))
expect_true(endsWith(grep("^arm", lines, value = TRUE), "kept"))
expect_true(startsWith(lines[length(lines)], "The run converged"))

# Predictions keep the rows' names, and warn of odd rows.
rows <- transform(trial[c(2, 1, 3), ], arm = c("drug", "placebo", "herbs"), age = c(50, -999, 50))
expect_warning(predicted <- predict(fitted, rows), "could not be predicted")
expect_equal(rownames(predicted), rownames(rows))
expect_equal(names(predicted)[1:5], c("mean", "lower", "upper", "predictive_lower", "predictive_upper"))
expect_equal(predicted$mean[1], 8 + 0.01 * as.numeric(rows$began[1] - as.Date("2024-01-01")), tolerance = 0.04)
expect_equal(predicted$extrapolated, c(NA, "age", NA))
expect_true(grepl("herbs", predicted$error[3]))
expect_error(predict(fitted, new_data = rows), "Unknown argument: new_data")

# A linear effect is its coefficient.
by_region <- quietly(effects(fitted, "arm", by = "region"))
differences <- by_region$contrasts[by_region$contrasts$measure == "difference", ]
expect_equal(differences$region, c("NA", "\u00c5land", "EU"))
expect_equal(unique(paste(differences$from, differences$to)), "placebo drug")
expect_equal(differences$mean, rep(least_squares[1], 3), tolerance = 0.02)
expect_stdout(print(by_region), "Contrasts")

# posterior reads the draws.
draws <- posterior::as_draws_array(fitted)
expect_equal(posterior::nchains(draws), 4)
expect_equal(mean(draws[, , "arm[drug]"]), coef(fitted)[["arm[drug]"]], tolerance = 0.01)

# A saved fit answers alike.
loaded <- load_fit(local({
  path <- tempfile()
  save_fit(fitted, path)
  path
}))
expect_identical(loaded$result, fitted$result)
expect_equal(quietly(predict(loaded, rows, intervals = FALSE)), predicted[-(2:5)], tolerance = 1e-12)
expect_error(effects(loaded, "arm"), "holds no rows")

# An error has its code, and a fix that works.
doses <- transform(trial, dose = seq_along(score) %% 3)
error <- tryCatch(fit(doses, outcome ~ dose, reference = c(dose = 2)), tempera_invalid_spec = identity)
expect_equal(error$errors[[1]]$path, "model.reference.dose")
expect_true(endsWith(conditionMessage(error), 'Fix: spec = list(model = list(categorical = list("dose")))'))
expect_message(
  short <- quietly(fit(
    doses, outcome ~ dose,
    reference = c(dose = 2), family = binomial, iterations = 20, seed = 1, spec = error$fix, progress = TRUE
  )),
  "%"
)
expect_true("dose[0]" %in% names(coef(short)))
expect_equal(short$result$data$positiveClass, "ill")
expect_false(short$converged)
expect_stdout(print(short), "do not rely")

url <- Sys.getenv("TEMPERA_TEST_URL")
if (!nzchar(url)) exit_file("TEMPERA_TEST_URL names no service")

served <- quietly(fit(trial, formula, seed = 1, url = paste0(url, "/")))
expect_identical(served$parameters, fitted$parameters)
expect_identical(posterior::as_draws_array(served), draws)
expect_identical(quietly(predict(served, rows)), predicted)
expect_identical(quietly(effects(served, "arm", by = "region")), by_region)
expect_equal(length(grepRaw(Sys.getenv("TEMPERA_API_KEY"), serialize(served, NULL), fixed = TRUE)), 0)
by_date <- quietly(effects(served, list(began = as.Date("2024-01-01") + c(0, 100))))
expect_equal(by_date$contrasts$mean[1], 100 * least_squares[2], tolerance = 0.02)
report <- tempfile()
save_report(served, report)
expect_true(any(grepl("<html", readLines(report, warn = FALSE))))
