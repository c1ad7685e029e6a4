# Seven quarterly US series, on which the defaults of `mean: local` were chosen. Run with --data-dir.
model: {type: oi-var-sv, mean: local}
data:
  source: applications/fredqd_2026-02.csv
  start: 1960Q1
  end: 2019Q4
variables:
  GDPC1: {transform: dlog, scale: 400}
  GDPCTPI: {transform: dlog, scale: 400}
  PCECC96: {transform: dlog, scale: 400}
  GPDIC1: {transform: dlog, scale: 400}
  UNRATE: level
  FEDFUNDS: level
  GS10: level
lags: 4
priors:
  coefficients:
    own_mean: {UNRATE: 1, FEDFUNDS: 1, GS10: 1}
