# The drug lowers the score by 2. No factor is in alphabetical order, and "NA" is a region.
trial <- local({
  set.seed(1)
  rows <- 200
  drug <- rep(0:1, length.out = rows)
  day <- sample(0:299, rows, replace = TRUE)
  score <- 10 - 2 * drug + 0.01 * day + rnorm(rows)
  data.frame(
    score,
    arm = factor(drug, labels = c("placebo", "drug")),
    region = factor(sample(c("NA", "EU", "\u00c5land"), rows, replace = TRUE), c("unused", "NA", "\u00c5land", "EU")),
    began = as.Date("2024-01-01") + day,
    age = sample(30:79, rows, replace = TRUE),
    grade = cut(score, quantile(score, 0:3 / 3), c("poor", "fair", "good"), TRUE, ordered_result = TRUE),
    outcome = factor(score > 10.5, labels = c("well", "ill")),
    followed = as.difftime(24 * rexp(rows, 0.01 / exp(drug)), units = "hours"),
    died = runif(rows) < 0.8,
    row.names = paste("patient", seq_len(rows))
  )
})
trial$age[4:5] <- NA
trial$began[6] <- NA
trial$arm[7] <- NA

quietly <- function(code) suppressWarnings(code, classes = "tempera_warning")
