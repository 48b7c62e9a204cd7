# Writes the named tables (package.table) as CSV files into a folder: Rscript dump.R FOLDER NAME...
arguments <- commandArgs(TRUE)
for (name in arguments[-1]) {
  # A package's name may hold a period too.
  package <- Find(function(each) startsWith(name, paste0(each, ".")), .packages(all.available = TRUE))
  if (is.null(package)) next
  item <- substring(name, nchar(package) + 2)
  listed <- data(package = package)$results[, "Item"]
  entry <- listed[sub(" .*", "", listed) == item]
  found <- new.env()
  data(list = sub(".*\\((.*)\\)", "\\1", entry), package = package, envir = found)
  table <- as.data.frame(found[[item]])
  write.csv(table, file.path(arguments[1], paste0(name, ".csv")), row.names = is.character(attr(table, "row.names")))
}
