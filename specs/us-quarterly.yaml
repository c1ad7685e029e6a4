# Six quarterly US series in a VAR whose long-run means drift, for forecasts.
# Try:  svcli fit spec.yaml -o run.h5;  svcli forecast run.h5 --horizon 12 --plot fan.png
#       svcli vol run.h5 --what trend --plot trend.png
model:
  type: oi-var-sv
  mean: local                # or intercept; or steady-state, with the intervals below

data:
  source: [builtin:us-gdp, builtin:fred-md]
  frequency: quarterly       # monthly series are averaged
  start: 1960Q1              # the first `lags` rows are initial conditions

variables:                   # growth is in percent, at an annual rate
  growth: {column: GDPC1, transform: dlog, scale: 400}
  inflation: {column: PCEPI, transform: dlog, scale: 400}
  consumption: {column: DPCERA3M086SBEA, transform: dlog, scale: 400}
  unemployment: {column: UNRATE, transform: level}
  funds_rate: {column: FEDFUNDS, transform: level}
  bond_rate: {column: GS10, transform: level}

lags: 4

errors: outliers             # so that 2020 does not widen the bands for years; or normal, student-t

priors:
  coefficients:
    own_mean: {unemployment: 1, funds_rate: 1, bond_rate: 1}   # these are persistent
  # steady_state: {inflation: [1.7, 2.3], funds_rate: [2, 4]}

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
