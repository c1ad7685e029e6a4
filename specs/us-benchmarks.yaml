# A Minnesota VAR of four monthly US series, and the other benchmarks for forecasts.
# Try:  svcli fit spec.yaml -o run.h5;  svcli forecast run.h5 --horizon 12
#       svcli fit spec.yaml --set model=ar-sv -o ar-sv.h5
model: bvar                  # or ar, ar-sv, cvar-sv, rw

data:
  source: builtin:fred-md
  start: 1960-02             # the first `lags` rows are initial conditions

variables:
  INDPRO: {transform: dlog, scale: 100}    # industrial production
  UNRATE: diff                             # unemployment rate
  PCEPI: {transform: dlog, scale: 100}     # consumption prices
  FEDFUNDS: level                          # federal funds rate

lags: 13

errors: outliers             # so that 2020 does not widen the bands for years; or normal, student-t

priors:
  coefficients:
    type: minnesota          # or horseshoe
    own_mean: {FEDFUNDS: 1}  # a series in levels is centred on a random walk

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
