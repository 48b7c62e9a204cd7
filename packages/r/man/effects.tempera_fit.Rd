\name{effects.tempera_fit}
\alias{effects.tempera_fit}
\title{Effects on the response's own scale}
\description{Says what the mean response would be if every row had each value of one column (g-computation).}
\usage{
\method{effects}{tempera_fit}(object, vary, ..., by = NULL, time = NULL, data = NULL)
}
\arguments{
\item{object}{A fit from \code{\link{fit}} or \code{\link{load_fit}}.}
\item{vary}{A column with its values, such as \code{list(age = c(50, 70))}, or a name alone for its levels or quartiles.}
\item{...}{Must be empty.}
\item{by}{The names of the columns whose values make the subgroups.}
\item{time}{For survival: the means are the chance of no event by this time.}
\item{data}{The rows to average over. By default it is the table that was fitted, which a loaded fit lacks.}
}
\value{
A list of two data frames. \code{means} has a row for each value. \code{contrasts} has two for each value after the
first: its difference from the first, and its ratio to it.
}
