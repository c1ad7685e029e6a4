# Chan's five quarterly series, 1973Q1 to 2024Q4, with a volatility for each shock. Run with --data-dir.
# The priors are of his kind, with estimated shrinkage and no floor, but their numbers are ours.
model: cs-var-sv
data:
  source: applications/chan_5.csv
  start: 1972Q1
  standardize: false
lags: 4
priors:
  coefficients: {type: minnesota, own: estimate, other: estimate}
  volatility: {floor: 0}
