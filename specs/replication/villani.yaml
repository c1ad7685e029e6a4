# Villani (2009): Sweden and its trading partners, with a prior on the steady state.
# Run with --data-dir. Growth and inflation are quarterly rates, so their intervals are a quarter
# of the paper's annual ones. The covariance has our weak prior, in place of a flat one.
model: {type: bvar, mean: steady-state}
data:
  source: applications/villani_2009.csv
  end: 2005Q2
variables: [gdp_f, infl_f, rate_f, gdp, infl, rate, rer]
dummies: {pre1993: 1980Q1..1992Q4}
lags: 4
blocks: {foreign: [gdp_f, infl_f, rate_f]}
exogenous_blocks: [foreign]
priors:
  coefficients:
    type: minnesota
    own: 0.04
    other: 0.01
    decay: 2
    own_mean: {rate_f: 0.9, rate: 0.9, rer: 0.9}
  steady_state:
    gdp_f: {constant: [0.5, 0.75], pre1993: [-0.25, 0.25]}
    infl_f: {constant: [0.375, 0.625], pre1993: [0.375, 0.625]}
    rate_f: {constant: [4.5, 5.5], pre1993: [1.5, 2.5]}
    gdp: {constant: [0.5, 0.625], pre1993: [-0.25, 0.25]}
    infl: {constant: [0.425, 0.575], pre1993: [1.075, 1.425]}
    rate: {constant: [4, 4.5], pre1993: [3, 5.5]}
    rer: {constant: [3.85, 4], pre1993: [-0.5, 0.5]}
sampler: {chains: 2, warmup: 500, draws: 4000, thin: 1, seed: 1}
