# Giannone, Lenza and Primiceri (2015): their small VAR in levels, 1959Q1 to 2008Q4.
# Run with --data-dir. They also estimate the scales psi, which here stay at AR(1) residual variances.
model: bvar
data:
  source: applications/glp_2015.csv
  standardize: false
variables: [gdp, deflator, ffr]
lags: 5
priors:
  coefficients:
    type: conjugate
    tightness: estimate
    sum_of_coefficients: estimate
    initial_observation: estimate
    own_mean: 1
    intercept_variance: 10000000
    residual_variances: ar1
sampler: {chains: 2, draws: 5000, seed: 1}
