# Batches, by the command and on a service.
source("trial.R", local = TRUE)
url <- Sys.getenv("TEMPERA_TEST_URL")
if (!nzchar(url)) exit_file("TEMPERA_TEST_URL names no service")

# The graph joins the score to its causes.
graph <- fit_batch(trial[c("score", "arm", "age")], responses = TRUE, seed = 1, target_ess = 200)
expect_equal(graph$fits$selected, c("arm", "score", ""))
expect_equal(graph$edges[1, ], data.frame(a = "score", b = "arm", b_in_a = 1, a_in_b = 1), tolerance = 0.01)
expect_stdout(print(graph), "3 fits, of which 3 converged")
expect_equal(fit_batch(trial, responses = "score", predictors = "arm", seed = 1, url = url)$fits$selected, "arm")

# A failed variant spoils no other.
variants <- list(score ~ arm, list(model = list(family = "poisson")))
expect_warning(batch <- fit_batch(trial, score ~ age, variants = variants, seed = 1, url = url), "1 of 2 fits")
expect_equal(batch$fits$status, c("succeeded", "failed"))
expect_true(grepl("score", batch$fits$error[2]))
expect_equal(batch$variables[c("fit", "name")], data.frame(fit = 1, name = "arm"))
expect_equal(nrow(batch$edges), 0)
