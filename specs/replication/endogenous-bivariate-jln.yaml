# Carriero, Clark and Marcellino, section 4.1, with the JLN index. Give the files' folder with --data-dir.
# FRED-QD of 2022 stands in for the authors' data of 2017.
# The JLN index is the vintage to 2018-06. As in the paper, the index itself is ln m.
model: {type: endogenous, uncertainty: uncertainty}
data:
  source: [fredqd_2022-02.csv, jln_macro_uncertainty_to_2018-06.csv]
  frequency: quarterly
  start: 1960Q3
  end: 2017Q2
variables:
  GDP: {column: GDPC1, transform: dlog, scale: 100}
  uncertainty: {column: "h=1", transform: level}
lags: 1
priors:                      # the paper's flat priors, as wide normal ones
  coefficients: {type: minnesota, own: 100, other: 100, decay: 0, intercept_variance: 1000000}
  impact: {variance: 100, units: series}
  volatility: {floor: 0}
  uncertainty: {variance_scale: 0.05}   # as their estimates imply; they print 0.00125
sampler: {chains: 2, warmup: 500, draws: 1000, thin: 3, seed: 1}
