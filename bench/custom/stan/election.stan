// Equal rows come merged into counts, as Tempera merges them.
data {
  int N;
  array[N] int age, edu, age_edu, state, region_full, people, y;
  matrix[N, 5] X;
}
parameters {
  vector[max(age)] a;
  vector[max(edu)] b;
  vector[max(age_edu)] c;
  vector[max(state)] d;
  vector[max(region_full)] e;
  vector[5] beta;
  real<lower=0, upper=100> sigma_a, sigma_b, sigma_c, sigma_d, sigma_e;
}
model {
  a ~ normal(0, sigma_a);
  b ~ normal(0, sigma_b);
  c ~ normal(0, sigma_c);
  d ~ normal(0, sigma_d);
  e ~ normal(0, sigma_e);
  beta ~ normal(0, 100);
  y ~ binomial_logit(people, X * beta + a[age] + b[edu] + c[age_edu] + d[state] + e[region_full]);
}
