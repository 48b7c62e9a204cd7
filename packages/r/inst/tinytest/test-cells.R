# What is sent for a data frame and for the arguments.
json <- function(value) rawToChar(tempera:::to_json(value))
sent <- function(values) json(tempera:::column_of(values))

expect_equal(sent(c(0.1 + 0.2, NA, NaN)), "[0.30000000000000004,null,null]")
expect_equal(sent(c(1, -Inf, NA)), '["1","-Inf",null]')
expect_equal(sent(5L), "[5]")
expect_equal(sent(c(TRUE, NA)), "[true,null]")
expect_equal(sent(c("NA", NA)), '["NA",null]')
expect_equal(sent(scale(1:3)), "[-1,0,1]")
expect_equal(sent(as.Date(c("2024-01-31", NA))), '["2024-01-31",null]')
expect_equal(sent(as.POSIXct(c("2024-01-31 09:00", NA), "Asia/Tokyo")), '["2024-01-31T00:00:00.000000Z",null]')
expect_equal(sent(as.difftime(36, units = "hours")), "[1.5]")
expect_equal(sent(ordered(c("a", NA), c("b", "a"))), '{"levels":["b","a"],"codes":[1,null],"ordered":true}')
expect_equal(sent(addNA(factor(NA))), '{"levels":["<NA>"],"codes":[0],"ordered":false}')

expect_error(fit(data.frame(x = 1, x = 2, check.names = FALSE)), 'Two columns are named "x"')
expect_warning(tempera:::data_of(data.frame(x = 1, y = I(list(1:2)))), class = "tempera_nested_columns")
expect_error(fit(cars, dist ~ speed, "gaussian"), "Name each argument")
expect_error(fit(cars, dist ~ speed, family = binomial("cloglog")), "There is no binomial")

# Options go to their parts, and the patch is made last.
options <- list(target_ess = 50, zero_inflation = "a_b", advice = "follow", family = "poisson")
expect_equal(
  json(tempera:::spec_of(y ~ `a b` + (1 | g), options, list(model = list(family = NULL), run = list(seed = 2)))),
  paste0(
    '{"model":{"type":"regression","formula":"y ~ `a b` + (1 | g)","zeroInflation":["a_b"]},',
    '"run":{"targetEss":50,"seed":2},"advice":"follow"}'
  )
)
expect_equal(json(tempera:::spec_of(NULL, list(family = NULL), NULL)), '{"model":{"type":"regression"},"run":{}}')

# There is no default service.
path <- Sys.getenv("PATH")
Sys.setenv(PATH = "")
expect_error(fit(cars, dist ~ speed), "not on the PATH")
Sys.setenv(PATH = path)
