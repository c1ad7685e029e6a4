# Twenty monthly US series driven by three indexes: real, nominal and financial.
# After Corsello's thesis, chapter 3, with the nearest series of the bundled data.
# Try:  svcli fit spec.yaml -o run.h5;  svcli decompose run.h5 --by-shock --shares --plot shares.png
#       svcli vol run.h5 --what index_shocks;  svcli irf run.h5 --date 2009-06 --plot irf.png
model:
  type: mai-sv               # the thesis's slower model: --set model.type=mai-svcv
  training: 71               # with the lags, 1964 to 1970 only set the priors

data:
  source: builtin:fred-md
  start: 1964-01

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
  crude: {column: WPSID62, transform: dlog, scale: 100}          # for the PPI of farm products
  PCE: {column: PCEPI, transform: dlog, scale: 100}
  materials: {column: WPSID61, transform: dlog, scale: 100}      # for the PPI of industrials
  funds: {column: FEDFUNDS, transform: diff}
  M1: {column: M1SL, transform: dlog, scale: 100}
  M2: {column: M2SL, transform: dlog, scale: 100}
  reserves: {column: TOTRESNS, transform: dlog, scale: 100}
  base: {column: BOGMBASE, transform: dlog, scale: 100}          # for nonborrowed reserves
  paper: {column: COMPAPFFx, transform: diff}                    # a spread, for stock prices
  bond: {column: GS10, transform: diff}
  yen: {column: EXJPUSx, transform: dlog, scale: 100}            # for the effective exchange rate

blocks:                      # an index each, in the order of their shocks; the first member has weight one
  real: [employment, earnings, income, consumption, production, capacity, unemployment, housing]
  nominal: [CPI, crude, PCE, materials]
  financial: [funds, M1, M2, reserves, base, paper, bond, yen]

lags: 13

errors: outliers             # so that 2020 does not widen the bands for years; or normal, student-t

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
