# Writes reference.json from R's posterior. Build first, then run it from this folder: Rscript reference.R
library(posterior)
print_series <- 'import("./series.js").then(({ SERIES }) => console.log(JSON.stringify(SERIES)))'
series <- jsonlite::fromJSON(system2("node", c("-e", shQuote(print_series)), stdout = TRUE))
values <- lapply(series, function(chains) {
  x <- t(chains)
  list(mean = mean(x), sd = sd(x), mcse = mcse_mean(x), ess = ess_basic(x), rhat = rhat_basic(x))
})
jsonlite::write_json(values, "reference.json", auto_unbox = TRUE, digits = NA, pretty = TRUE)
