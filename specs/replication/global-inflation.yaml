# Corsello's thesis, chapter 4: one global index in the CPI inflation of twenty OECD countries.
# Run with --data-dir. The data are a later vintage, and the Netherlands lack 1960Q1, so the sample
# starts a quarter late. The thesis gives no tightness or training sample: these are the defaults.
# The other models of the chapter: --set model=mai-sv or cvar-sv; replications/global_inflation.py
# also runs mai-ar, ar, ar-sv and bvar, without the priors that those do not have.
model: mai-ar-sv             # without `blocks`: one index of all the variables, led by the first
data:
  source: oecd_cpi_20.csv
  start: 1961Q2
  end: 2016Q4
  center: true               # the thesis takes off the means, in place of an intercept
variables: {USA: yoy, AUS: yoy, AUT: yoy, BEL: yoy, CAN: yoy, FIN: yoy, FRA: yoy, DEU: yoy,
            GRC: yoy, ITA: yoy, JPN: yoy, LUX: yoy, NLD: yoy, NZL: yoy, NOR: yoy, PRT: yoy,
            ESP: yoy, SWE: yoy, CHE: yoy, GBR: yoy}
lags: 4
priors:
  coefficients: {type: minnesota, own_mean: 1, intercept_variance: 0}
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 2, warmup: 1000, draws: 1000, thin: 4, seed: 1}
