# Primiceri's time-varying VAR of quarterly US inflation, unemployment and the bill rate.
# Try:  svcli fit spec.yaml -o run.h5;  svcli vol run.h5 --plot sd.png
#       svcli irf run.h5 --shock rate --size unit --date 1975Q1 --date 1996Q1 --plot irf.png
#       svcli vol run.h5 --what coefficients --plot coefficients.png
model:
  type: tvp-var-sv           # tvp-var keeps the covariance constant
  training: 40               # these quarters, after the lags, only set the prior
  states: random-walk        # or ar1
  # rank: {coefficients: 4}  # fewer factors behind the drift, for larger models

data:
  source: builtin:fred-md
  frequency: quarterly       # months are averaged
  start: 1960Q1

variables:                   # the order matters: a shock moves only the later ones at once
  inflation: {column: PCEPI, transform: yoy}
  unemployment: {column: UNRATE, transform: level}
  rate: {column: TB3MS, transform: level}

lags: 2

errors: outliers             # so that 2020 does not widen the bands for years; or normal, student-t

priors:
  coefficients: {drift: 0.01}    # raise it to let the coefficients move more

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
