# Reads {columns, families}, and runs cv.glmnet on each column. For each of its two usual penalties it prints a matrix,
# whose row a holds the absolute standardised coefficients in the model of column a.
input <- jsonlite::fromJSON(file("stdin"))
x <- t(input$columns)
set.seed(1)
fits <- lapply(seq_len(ncol(x)), function(a) glmnet::cv.glmnet(scale(x[, -a]), x[, a], family = input$families[a]))
sizes <- function(s) t(sapply(seq_along(fits), function(a) append(abs(coef(fits[[a]], s = s)[-1]), 0, a - 1)))
cat(jsonlite::toJSON(list(lambda.min = sizes("lambda.min"), lambda.1se = sizes("lambda.1se")), digits = 8), "\n")
