functions {
  vector rates(real t, vector amount, real ka, real ke) {
    return [-ka * amount[1], ka * amount[1] - ke * amount[2]]';
  }
}
data {
  int N;
  array[N] real hour, level;
}
parameters {
  real<lower=0> ka, ke, volume;
}
model {
  array[N] vector[2] amount = ode_rk45(rates, [100, 0]', 0, hour, ka, ke);
  ka ~ lognormal(log(0.7), 1);
  ke ~ lognormal(log(0.5), 1);
  volume ~ lognormal(log(6), 1);
  level ~ lognormal(log(to_vector(amount[:, 2]) / volume), 0.05);
}
