# Davidson, Hou and Koop, Table 1, model 1 (CCM-30). Give the folder of the files with --data-dir.
# ISM new orders (NAPMNOI) is no longer in FRED-MD and is left out: 29 series, not 30.
# Each eta has a mean here; priors.volatility.level_variance: 0 holds it at zero.
model: {type: svm-var, impact: triangular}
data:
  source:
    - fredmd_2022-02.csv
    - french_3factors_202212.csv
    - french_momentum_202602.csv
    - {path: french_25portfolios_202506.csv, table: Value Weighted Returns Monthly}
    - {path: french_5industry_202212.csv, table: Value Weighted Returns Monthly}
  start: 1960-01
  end: 2021-10
variables:
  # macro
  PAYEMS: dlog
  INDPRO: dlog
  CUMFNS: diff
  HWIURATIO: diff
  UNRATE: diff
  RPI: dlog
  CES0600000007: level
  HOUST: log
  PERMIT: log
  DPCERA3M086SBEA: dlog
  CMRMTSPLx: dlog
  AMDMNOx: dlog
  CES0600000008: d2log
  WPSFD49207: d2log
  PPICMM: d2log
  PCEPI: d2log
  FEDFUNDS: diff
  # financial
  SP500: {column: S&P 500, transform: dlog}
  BAAT10Y: {formula: BAA - GS10}
  excess_return: {column: Mkt-RF, transform: level}
  SMB: level
  HML: level
  momentum: {column: Mom, transform: level}
  R15_R11: {formula: "`SMALL HiBM` - `SMALL LoBM`"}  # small-stock value spread
  industry1: {formula: Cnsmr - RF}
  industry2: {formula: Manuf - RF}
  industry3: {formula: HiTec - RF}
  industry4: {formula: Hlth - RF}
  industry5: {formula: Other - RF}
blocks:
  macro: [PAYEMS, INDPRO, CUMFNS, HWIURATIO, UNRATE, RPI, CES0600000007, HOUST, PERMIT,
    DPCERA3M086SBEA, CMRMTSPLx, AMDMNOx, CES0600000008, WPSFD49207, PPICMM, PCEPI, FEDFUNDS]
  financial: [SP500, BAAT10Y, excess_return, SMB, HML, momentum, R15_R11, industry1, industry2,
    industry3, industry4, industry5]
lags: 6
priors:                      # as in the paper: no floor, and B0's prior on the series as fitted
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 4, draws: 1250, seed: 1}
