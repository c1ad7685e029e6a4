# Davidson, Hou and Koop, Table 1, model 3 (CCM-TVC-43). Give the folder of the files with --data-dir.
# ISM new orders (NAPMNOI) is no longer in FRED-MD and is left out: 42 series, not 43.
# Each eta has a mean here; priors.volatility.level_variance: 0 holds it at zero.
model: {type: svm-var, impact: triangular}
data:
  source:
    - fredmd_2022-02.csv
    - french_3factors_202212.csv
    - french_momentum_202602.csv
    - {path: french_25portfolios_202506.csv, table: Value Weighted Returns Monthly}
    - {path: french_5industry_202212.csv, table: Value Weighted Returns Monthly}
    - {path: shiller_house_prices_Fig3-1.xls, table: Real Home Price Index}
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
  # unclassified
  SP500: {column: S&P 500, transform: dlog}
  BAAT10Y: {formula: BAA - GS10}
  FEDFUNDS: diff
  BOGMBASE: d2log
  M1REAL: {formula: 100 * M1SL / CPIAUCSL, transform: d2log}  # stands in for FRED's M1REAL
  M2REAL: d2log
  DTCTHFNM: d2log  # stands in for FRED's CONSUMER (consumer loans)
  BUSLOANS: d2log
  NONREVSL: d2log
  RHPI: {column: Real Home Price Index, transform: dlog}
  GS10TB3M: {formula: GS10 - TB3MS}
  TB3SMFFM: level
  AAAFFM: level
  EXSZUSx: dlog
  EXUSUKx: dlog
  EXCAUSx: dlog
  # financial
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
    DPCERA3M086SBEA, CMRMTSPLx, AMDMNOx, CES0600000008, WPSFD49207, PPICMM, PCEPI]
  financial: [excess_return, SMB, HML, momentum, R15_R11, industry1, industry2, industry3,
    industry4, industry5]
  unclassified: [SP500, BAAT10Y, FEDFUNDS, BOGMBASE, M1REAL, M2REAL, DTCTHFNM, BUSLOANS, NONREVSL,
    RHPI, GS10TB3M, TB3SMFFM, AAAFFM, EXSZUSx, EXUSUKx, EXCAUSx]
lags: 6
priors:                      # as in the paper: no floor, and B0's prior on the series as fitted
  impact: {units: series}
  volatility: {floor: 0}
sampler: {chains: 4, draws: 1250, seed: 1}
