\name{predict.tempera_fit}
\alias{predict.tempera_fit}
\title{Predict rows}
\description{Gives one prediction for each row, averaged over all models.}
\usage{
\method{predict}{tempera_fit}(object, newdata = object$data, ..., times = NULL, intervals = TRUE)
}
\arguments{
\item{object}{A fit from \code{\link{fit}} or \code{\link{load_fit}}.}
\item{newdata}{A data frame with the model's predictors.}
\item{...}{Must be empty.}
\item{times}{For survival: the times at which to give the chance of no event yet.}
\item{intervals}{\code{FALSE} leaves the intervals out, which is quicker.}
}
\value{
A data frame with the row names of \code{newdata}. As far as the model has them, its columns are \code{mean},
\code{lower}, \code{upper}, \code{predictive_lower}, \code{predictive_upper}, \code{median_time}, \code{class},
\code{probability[CLASS]}, \code{survival[TIME]}, \code{density} and \code{membership[K]}. Last come \code{extrapolated},
which names the columns in which a row is far outside the fitted data, and \code{error}, which says why a row has no
prediction.
}
