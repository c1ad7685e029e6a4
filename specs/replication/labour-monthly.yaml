# Corsello and Nispi Landi, section 6.2: monthly series and constant coefficients.
# Run with --data-dir. Substitutes: hours and earnings in goods-producing industries for those of
# the whole private sector; the growth of the labour force for that of the participation rate.
# The thesis gives no lag length: six months match its two quarters.
model: {type: cvar-sv, drifting_impact: true}
data:
  source: [fredmd_2022-02.csv, fred_NFCI_weekly.csv]
  frequency: monthly
  start: 1973-01
  end: 2016-09
variables:
  unemployment: {column: UNRATE, transform: level}
  participation: {column: CLF16OV, transform: dlog, scale: 100}
  hours: {column: CES0600000007, transform: dlog, scale: 100}
  wage: {column: CES0600000008, transform: dlog, scale: 1200}
  production: {column: INDPRO, transform: dlog, scale: 100}
  inflation: {column: CPIAUCSL, transform: dlog, scale: 1200}
  NFCI: level
lags: 6
priors:
  coefficients: {own_mean: {unemployment: 1, NFCI: 1}}
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 1, warmup: 1000, draws: 1000, thin: 2, seed: 1}
