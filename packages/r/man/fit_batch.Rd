\name{fit_batch}
\alias{fit_batch}
\title{Fit many models to one data frame}
\description{Fits one model to many responses, or many variants of a model. A fit that fails spoils no other.}
\usage{
fit_batch(data, formula = NULL, ..., responses = NULL, variants = NULL,
          family = NULL, spec = NULL, url = NULL, progress = interactive())
}
\arguments{
\item{data, formula, ..., family, spec, url, progress}{As for \code{\link{fit}}. They hold for every fit.}
\item{responses}{Columns to explain, each by the columns that are not responses. \code{TRUE} fits each column on all the
  others.}
\item{variants}{In place of \code{responses}: a list of formulas, or of changes to the spec.}
}
\value{
A \code{tempera_batch}, which is a list of
\item{fits}{A data frame with a row for each fit. \code{selected} has the variables that are likelier in than out.}
\item{variables}{For each fit, the variables whose probability of inclusion is 0.01 or more.}
\item{edges}{With \code{responses = TRUE}, the pairs of columns of which either may be in the other's model. They join
  separate regressions, and are no joint posterior.}
\item{result}{The whole result, under the keys of Tempera's manual.}
}
