# Chan, Koop and Yu (2024), Table 6: the four core series, already transformed.
# Run with --data-dir. For Primiceri's model add --set model=tvp-var-sv, and for the table's
# Primiceri-2 also --set ordering=reverse. The paper gives no lags or drift prior for this table.
model: oi-tvp-var-sv
data:
  source: cky_20.csv
  start: 1960-02
variables: [INDPRO, UNRATE, PCEPI, FEDFUNDS]
lags: 4
priors:                      # as in the paper: no floor, and B0's prior on the series as fitted
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 2, warmup: 1000, draws: 1000, thin: 4, seed: 1}
