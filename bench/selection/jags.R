# Gibbs variable selection for logistic regression in JAGS, with the given pseudo-priors, for about `seconds` of CPU time.
suppressMessages(library(rjags))
job <- jsonlite::fromJSON(file("stdin"))
model <- "model {
  eta <- x %*% (included * beta)
  for (i in 1:length(y)) { y[i] ~ dbern(ilogit(eta[i])) }
  for (j in 1:length(means)) {
    included[j] ~ dbern(0.5)
    beta[j] ~ dnorm((1 - included[j]) * means[j], ifelse(included[j], 1 / sd^2, 1 / variances[j]))
  }
}"
cpu <- function() sum(proc.time()[1:2])
start <- cpu()
data <- list(x = t(job$x), y = job$y, sd = job$sd, means = job$means, variances = job$variances)
inits <- list(beta = job$means, included = round(job$inclusions), .RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
chain <- jags.model(textConnection(model), data, inits, n.adapt = 50, quiet = TRUE)
draws <- NULL
while (cpu() - start < job$seconds) {
  more <- jags.samples(chain, "included", max(20, NCOL(draws) %/% 10), progress.bar = "none")
  draws <- cbind(draws, more$included[, , 1])
}
cat(jsonlite::toJSON(list(draws = draws, seconds = cpu() - start), auto_unbox = TRUE))
