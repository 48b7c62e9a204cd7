data {
  int N;
  vector[N] y;
}
parameters {
  simplex[2] theta1, theta2;
  positive_ordered[2] mu;
}
model {
  matrix[2, N] log_densities;
  for (k in 1:2) log_densities[k] = -0.5 * square(y' - mu[k]);
  mu ~ normal([3, 10], 1);
  target += hmm_marginal(log_densities, [theta1', theta2'], [0.5, 0.5]');
}
