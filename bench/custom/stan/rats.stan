data {
  int N;
  array[N] int rat;
  vector[N] day, y;
}
transformed data {
  vector[N] centred = day - mean(day);
}
parameters {
  vector[max(rat)] alpha, beta;
  real mu_alpha, mu_beta;
  real<lower=0> sigma_y, sigma_alpha, sigma_beta;
}
model {
  [mu_alpha, mu_beta] ~ normal(0, 100);
  alpha ~ normal(mu_alpha, sigma_alpha);
  beta ~ normal(mu_beta, sigma_beta);
  y ~ normal(alpha[rat] + beta[rat] .* centred, sigma_y);
}
