# Corsello's thesis, chapter 3: three indexes in twenty monthly US series, 1971 to 2016.
# Run with --data-dir. Substitutes: the producer prices of crude and of intermediate materials for
# those of farm products and of industrials; earnings in goods-producing industries. The thesis says
# only that the series are differenced. Nonborrowed reserves have no log in 2008.
model:
  type: mai-svcv             # without a `rank`, all 190 elements of B0 drift
  training: 0                # the principal components are of the whole sample
data:
  source: fredmd_2022-02.csv
  start: 1969-12             # with the lags, the model starts in 1971-01
  end: 2016-12
  center: true               # the thesis takes off the means, in place of an intercept
variables:
  employment: {column: PAYEMS, transform: dlog, scale: 100}
  earnings: {column: CES0600000008, transform: dlog, scale: 100}
  income: {column: RPI, transform: dlog, scale: 100}
  consumption: {column: DPCERA3M086SBEA, transform: dlog, scale: 100}
  production: {column: INDPRO, transform: dlog, scale: 100}
  capacity: {column: CUMFNS, transform: diff}
  unemployment: {column: UNRATE, transform: diff}
  housing: {column: HOUST, transform: dlog, scale: 100}
  CPI: {column: CPIAUCSL, transform: dlog, scale: 100}
  crude: {column: WPSID62, transform: dlog, scale: 100}
  PCE: {column: PCEPI, transform: dlog, scale: 100}
  materials: {column: WPSID61, transform: dlog, scale: 100}
  funds: {column: FEDFUNDS, transform: diff}
  M1: {column: M1SL, transform: dlog, scale: 100}
  M2: {column: M2SL, transform: dlog, scale: 100}
  reserves: {column: TOTRESNS, transform: dlog, scale: 100}
  nonborrowed: {column: NONBORRES, transform: diff}
  stocks: {column: S&P 500, transform: dlog, scale: 100}
  bond: {column: GS10, transform: diff}
  dollar: {column: TWEXAFEGSMTHx, transform: dlog, scale: 100}   # drawn as missing before 1973
blocks:
  real: [employment, earnings, income, consumption, production, capacity, unemployment, housing]
  nominal: [CPI, crude, PCE, materials]
  financial: [funds, M1, M2, reserves, nonborrowed, stocks, bond, dollar]
lags: 13
priors:                      # as in the thesis: no floor, and B0's prior on the series as fitted
  weights: {mean: slopes, least_sd: 0}
  coefficients: {intercept_variance: 0}
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 2, warmup: 400, draws: 200, thin: 3, seed: 1}
