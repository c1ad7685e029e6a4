# Carriero, Clark and Marcellino, Table 5, with the JLN index. Give the files' folder with --data-dir.
# The sample ends in 2016-04, not 2016-11: this is the last vintage with new orders.
# The JLN index is the vintage to 2018-06. As in the paper, the index itself is ln m.
model: {type: endogenous, uncertainty: uncertainty}
data:
  source: [fredmd_2016-05.csv, jln_macro_uncertainty_to_2018-06.csv]
  start: 1961-07
  end: 2016-04
variables:
  PAYEM: {column: PAYEMS, transform: dlog, scale: 100}
  IP: {column: INDPRO, transform: dlog, scale: 100}
  HOURS: {column: CES0600000007, transform: dlog, scale: 100}
  SPEND: {column: DPCERA3M086SBEA, transform: dlog, scale: 100}
  ORDER: {column: NAPMNOI, transform: level, scale: 0.01}
  EARNI: {column: CES0600000008, transform: dlog, scale: 100}
  PCEPI: {column: PCEPI, transform: dlog, scale: 100}
  FFR: {column: FEDFUNDS, transform: diff}
  SP500: {column: S&P 500, transform: dlog}
  uncertainty: {column: "h=1", transform: level}
lags: 4
priors:                      # the paper's flat priors, as wide normal ones
  coefficients: {type: minnesota, own: 100, other: 100, decay: 0, intercept_variance: 1000000}
  impact: {variance: 100, units: series}
  volatility: {floor: 0}
  uncertainty: {variance_scale: 0.05}   # as their estimates imply; they print 0.00125
sampler: {chains: 2, warmup: 500, draws: 2000, thin: 5, seed: 1}
