\name{save_fit}
\alias{save_fit}
\alias{load_fit}
\alias{save_report}
\title{Save a fit or its report}
\description{
\code{save_fit} writes Tempera's model file, which holds no row of data. \code{load_fit}, the Python package and the
command read it, in this release and every later one. \code{load_fit} needs the \command{tempera} command.
\code{save_report} writes the report, as one HTML file.
}
\usage{
save_fit(fit, path)
load_fit(path)
save_report(fit, path)
}
\arguments{
\item{fit}{A fit from \code{\link{fit}} or \code{load_fit}.}
\item{path}{The file's path.}
}
\value{The fit, which the functions that save give invisibly.}
