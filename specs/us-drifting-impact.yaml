# Four monthly US series in an order-invariant VAR whose impact matrix drifts.
# Try:  svcli fit spec.yaml -o run.h5;  svcli vol run.h5 --what correlation --plot correlations.png
#       svcli irf run.h5 --date 1981-01 --date 2005-01 --plot irf.png
model: oi-tvp-var-sv         # oi-var-sv holds the impact matrix constant

data:
  source: builtin:fred-md
  start: 1960-02             # the first `lags` rows are initial conditions

variables:
  INDPRO: {transform: dlog, scale: 100}            # industrial production
  UNRATE: diff                                     # unemployment rate
  PCEPI: {transform: dlog, scale: 100}             # consumption prices
  FEDFUNDS: diff                                   # federal funds rate

lags: 6

errors: outliers             # so that 2020 does not widen the bands for years; or normal, student-t

priors:
  impact: {drift_shape: 3, drift_scale: 0.0002}      # an element's monthly step has an sd near 0.01

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
