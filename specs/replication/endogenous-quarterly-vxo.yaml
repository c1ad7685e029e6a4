# Carriero, Clark and Marcellino, Table 4, with the VXO. Give the files' folder with --data-dir.
# HOURS and COMPE are the nonfarm business sector's hours and real hourly compensation.
# FRED-QD of 2022 stands in for the authors' data of 2017.
# Its VIXCLSx (the VXO and realized volatility before 1990, from 1962Q3) stands in for the VXO.
model: {type: endogenous, uncertainty: uncertainty}
data:
  source: fredqd_2022-02.csv
  frequency: quarterly
  start: 1962Q3
  end: 2017Q2
variables:
  GDP: {column: GDPC1, transform: dlog, scale: 100}
  CONS: {column: PCECC96, transform: dlog, scale: 100}
  INVES: {column: GPDIC1, transform: dlog, scale: 100}
  HOURS: {column: HOANBS, transform: dlog, scale: 100}
  COMPE: {column: COMPRNFB, transform: dlog, scale: 100}
  PRICE: {column: GDPCTPI, transform: dlog, scale: 100}
  FFR: {column: FEDFUNDS, transform: diff}
  uncertainty: {column: VIXCLSx, transform: log}
lags: 4
priors:                      # the paper's flat priors, as wide normal ones
  coefficients: {type: minnesota, own: 100, other: 100, decay: 0, intercept_variance: 1000000}
  impact: {variance: 100, units: series}
  volatility: {floor: 0}
  uncertainty: {variance_scale: 0.05}   # as their estimates imply; they print 0.00125
sampler: {chains: 2, warmup: 500, draws: 1000, thin: 3, seed: 1}
