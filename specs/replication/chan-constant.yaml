# Chan's five quarterly series, 1973Q1 to 2024Q4, with a constant covariance. Run with --data-dir.
# The prior is his. Its scales are the mean squared AR(4) residuals on those dates.
model: bvar
data:
  source: applications/chan_5.csv
  start: 1972Q1
  standardize: false
lags: 4
priors:
  coefficients:
    type: conjugate
    tightness: 0.2
    residual_variances:
      {UNRATE: 0.588052, PCECTPI: 2.212985, FEDFUNDS: 0.730387, NFCI: 0.216797, GDPC1: 18.669462}
  covariance: {weight: 2, scale: 0.5}   # n + 3 degrees, and those scales
