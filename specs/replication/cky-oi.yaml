# Chan, Koop and Yu (2024), section 6.2: twenty monthly US series, already transformed.
# Run with --data-dir. For the triangular model add
# --set model=cs-var-sv --set 'priors.impact={units: series}'.
model: oi-var-sv
data:
  source: cky_20.csv
  start: 1960-02
  standardize: false
ordering: [INDPRO, UNRATE, PCEPI, FEDFUNDS, RPI, DPCERA3M086SBEA, CMRMTSPLx, CUMFNS, PAYEMS,
           CES0600000007, CES0600000008, WPSFD49207, PPICMM, HOUST, S&P 500, EXUSUKx, T1YFFM,
           T10YFFM, BAAFFM, NAPMNOI]
lags: 13
priors:                      # as the authors
  impact: {units: series, scale_variance: 0}
  volatility: {floor: 0, offset: 0.0001, max_persistence: 0.99, likelihood: mixture}
sampler: {chains: 2, warmup: 500, draws: 1000, thin: 3, seed: 1}
