# Primiceri (2005): inflation, unemployment and the bill rate, with the R package bvarsv's settings.
# Run with --data-dir. The priors are the defaults, which are bvarsv's.
model: {type: tvp-var-sv, training: 40}
data:
  source: primiceri.csv
  standardize: false
variables: [inf, une, tbi]
lags: 2
priors:
  volatility: {offset: 0.001}
sampler: {chains: 1, warmup: 2000, draws: 5000, thin: 4, seed: 1}
