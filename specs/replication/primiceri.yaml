# Primiceri (2005): inflation, unemployment and the bill rate, with the R package bvarsv's settings.
# Run with --data-dir. The priors are bvarsv's: the defaults, with its offset in place of the floor.
model: {type: tvp-var-sv, training: 40}
data:
  source: primiceri.csv
  standardize: false
variables: [inf, une, tbi]
lags: 2
priors:
  volatility: {floor: 0, offset: 0.001}
sampler: {chains: 1, warmup: 2000, draws: 5000, thin: 4, seed: 1}
