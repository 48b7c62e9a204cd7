// A normal linear model. A scale of 0 means a flat prior. Any intercept with a prior of its own is the last coefficient.
data {
  int N, K;
  matrix[N, K] X;
  vector[N] y;
  real slope_sd, sigma_nu, sigma_scale;
  int has_intercept;
}
parameters {
  vector[K] beta;
  real<lower=0> sigma;
}
model {
  if (slope_sd > 0) head(beta, K - has_intercept) ~ normal(0, slope_sd);
  if (has_intercept) beta[K] ~ student_t(3, 8, 10);
  if (sigma_scale > 0) sigma ~ student_t(sigma_nu, 0, sigma_scale);
  y ~ normal_id_glm(X, 0, beta, sigma);
}
