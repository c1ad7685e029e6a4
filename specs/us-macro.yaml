# Twenty monthly US series in an order-invariant VAR with stochastic volatility.
# Try:  svcli check spec.yaml;  svcli fit spec.yaml -o run.h5;  svcli irf run.h5 --plot irf.png
model: oi-var-sv             # cs-var-sv is the triangular model, whose results depend on the order

data:
  source: builtin:fred-md    # or a file of yours, with a column of dates and one for each series
  start: 1960-02             # the first `lags` rows are initial conditions
  # end: 2019-12             # by default the last row; missing cells are drawn with the rest

variables:                   # level, diff, diff2, log, dlog, d2log, dpct or yoy
  INDPRO: {transform: dlog, scale: 100}            # industrial production
  UNRATE: diff                                     # unemployment rate
  PCEPI: {transform: dlog, scale: 100}             # consumption prices
  FEDFUNDS: level                                  # federal funds rate
  RPI: {transform: dlog, scale: 100}               # real personal income
  consumption: {column: DPCERA3M086SBEA, transform: dlog, scale: 100}
  sales: {column: CMRMTSPLx, transform: dlog, scale: 100}
  CUMFNS: diff                                     # capacity utilization
  PAYEMS: {transform: dlog, scale: 100}            # employment
  hours: {column: CES0600000007, transform: level}
  earnings: {column: CES0600000008, transform: dlog, scale: 100}
  PPI: {column: WPSFD49207, transform: dlog, scale: 100}
  metals: {column: PPICMM, transform: dlog, scale: 100}
  HOUST: log                                       # housing starts
  M2REAL: {transform: dlog, scale: 100}            # real money
  BUSLOANS: {transform: dlog, scale: 100}          # business loans
  sterling: {column: EXUSUKx, transform: dlog, scale: 100}
  orders: {column: AMDMNOx, transform: dlog, scale: 100}
  T1YFFM: level                                    # one-year rate less the funds rate
  term: {formula: GS10 - TB3MS}

lags: 13

errors: outliers             # so that 2020 does not widen the bands for years; or normal, student-t

priors:
  coefficients: {type: horseshoe}                  # or minnesota

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
