# Villani's (2009) seven series, without his dummy, intervals or blocks. Run with --data-dir.
model: {type: oi-var-sv, mean: local}
data:
  source: applications/villani_2009.csv
variables: [gdp_f, infl_f, rate_f, gdp, infl, rate, rer]
lags: 4
priors:
  coefficients:
    own_mean: {rate_f: 1, rate: 1, rer: 1}
