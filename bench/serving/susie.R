# Reads {x, y}, each a list of columns, and prints the mean CPU seconds that susieR takes for a response.
input <- jsonlite::fromJSON(file("stdin"))
x <- t(input$x)
loaded <- loadNamespace("susieR")
time <- system.time(for (j in seq_len(nrow(input$y))) susieR::susie(x, input$y[j, ]))
cat((time[["user.self"]] + time[["sys.self"]]) / nrow(input$y), "\n")
