# Chan's five quarterly series, 1973Q1 to 2024Q4, with a common volatility. Run with --data-dir.
# The priors are of his kind, with estimated shrinkage and no floor, but their numbers are ours.
model: common-sv-var
data:
  source: applications/chan_5.csv
  start: 1972Q1
  standardize: false
lags: 4
priors:
  covariance: {weight: 2, scale: 0.5}
  volatility: {floor: 0, level_variance: 0}
