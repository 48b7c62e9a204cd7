\name{fit}
\alias{fit}
\alias{tempera}
\title{Fit a model to a data frame}
\description{
Fits a Bayesian regression, with variable selection, and waits until the run has converged or its time is up. The
installed \command{tempera} command does the work, or a service if \code{url} is given.
}
\usage{
fit(data, formula = NULL, ..., family = NULL, seed = NULL, spec = NULL,
    url = NULL, progress = interactive())
}
\arguments{
\item{data}{A data frame, or \code{NULL} for a custom model without data. A factor's first level is its reference, and an
  ordered response is ordinal. Dates and durations count in days.}
\item{formula}{A formula or its text, such as \code{y ~ keep(arm) + s(age) + (1 | site)}. A term outside \code{keep()} is
  a candidate. Tempera reads it, so it can name only columns of \code{data} and Tempera's own functions.}
\item{...}{Other keys of the spec, its \code{model} or its \code{run}, in snake case, such as \code{target_ess = 4000}.}
\item{family}{A name such as \code{"negative-binomial"}, or one of \code{gaussian}, \code{binomial},
  \code{binomial("probit")}, \code{poisson} and \code{Gamma("log")}. By default it follows from the response.}
\item{seed}{Repeats a run exactly. \code{set.seed()} has no effect on it.}
\item{spec}{A spec as a list, or a change to the one that the other arguments make, such as an error's \code{fix}. Where
  it needs a list of one value, write \code{list("lasso")}.}
\item{url}{A service to fit on. Its key, if it needs one, is read from the environment variable \env{TEMPERA_API_KEY}.}
\item{progress}{Whether to show the run's progress.}
}
\value{
A \code{tempera_fit}, which is a list of
\item{converged}{Whether the run met its stop rule. If it did not, do not rely on its figures.}
\item{variables}{A data frame of each variable's probability of inclusion.}
\item{parameters}{A data frame of each parameter's mean, sd and 95\% interval: over all models, and given that its
  variable is in. \code{summary()} gives it too, and \code{coef()} its means.}
\item{models}{A data frame of the most probable sets of variables.}
\item{result}{The whole result, under the keys of Tempera's manual.}
\item{data}{The data that was fitted.}
It has methods for \code{\link[=predict.tempera_fit]{predict}}, \code{\link[=effects.tempera_fit]{effects}},
\code{nobs} and \code{posterior::as_draws}.
}
\section{Errors and warnings}{
An error has the classes \code{tempera_error} and \code{tempera_} with its code, such as \code{tempera_unknown_column}.
It holds \code{code}, \code{detail}, \code{errors} (the fields at fault) and \code{fix}. A warning has the classes
\code{tempera_warning} and \code{tempera_} with its code, and holds \code{code} and \code{fix}.
}
\examples{
\dontrun{
teeth <- fit(ToothGrowth, len ~ keep(supp) + log(dose), seed = 1)
effects(teeth, "supp")
predict(teeth, data.frame(supp = "OJ", dose = 1))
}
}
