# Corsello and Nispi Landi, section 6.1: the excess bond premium in place of the NFCI.
# Run with --data-dir. Substitutes: the help-wanted index HWIx, per worker in the labour force, for
# Barnichon's vacancy index; real compensation times the CPI for the nominal wage; total hours over
# household employment for hours per worker. Wage and price inflation are at annual rates.
model:
  type: tvp-var-sv
  training: 30               # with the two lags, 1973Q1 to 1980Q4
  rank: {coefficients: 40}
data:
  source: [fredqd_2022-02.csv, gz_ebp_2024-07.csv]
  frequency: quarterly
  start: 1973Q1
  end: 2016Q3
variables:
  unemployment: {column: UNRATE, transform: level}
  vacancies: {formula: 100 * HWIx * (1 - UNRATE / 100) / CE16OV, transform: level}
  participation: {column: CIVPART, transform: dlog, scale: 100}
  hours: {formula: HOANBS / CE16OV, transform: dlog, scale: 100}
  wage: {formula: COMPRNFB * CPIAUCSL, transform: dlog, scale: 400}
  GDP: {column: GDPC1, transform: dlog, scale: 100}
  inflation: {column: GDPCTPI, transform: dlog, scale: 400}
  ebp: level
lags: 2
priors:                      # as in the paper: no floor, and B0's prior on the series as fitted
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 1, warmup: 2000, draws: 2000, thin: 4, seed: 1}
