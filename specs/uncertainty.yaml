# Macro and financial uncertainty in the US, from 26 monthly series (SV-in-mean VAR).
# Try:  svcli vol run.h5 --what uncertainty --plot uncertainty.png --shade builtin:nber-recessions
#       svcli irf run.h5 --cumulate --plot irf.png;  svcli classify run.h5 --plot blocks.png
model:
  type: svm-var
  impact: unrestricted       # triangular makes the results depend on the order
  volatility_lags: 1         # lags of log uncertainty in the variables' equations
  mean_factor: true          # a business-cycle factor, so that no index takes on that part
  feedback_lags: 0           # lags of the variables would carry 2020's outliers into the indexes

data:
  source: builtin:fred-md
  start: 1960-02

variables:
  PAYEMS: {transform: dlog, scale: 100}
  INDPRO: {transform: dlog, scale: 100}
  UNRATE: diff
  RPI: {transform: dlog, scale: 100}
  hours: {column: CES0600000007, transform: level}
  HOUST: log
  consumption: {column: DPCERA3M086SBEA, transform: dlog, scale: 100}
  sales: {column: CMRMTSPLx, transform: dlog, scale: 100}
  orders: {column: AMDMNOx, transform: dlog, scale: 100}
  claims: {column: CLAIMSx, transform: dlog, scale: 100}
  earnings: {column: CES0600000008, transform: d2log, scale: 100}
  PPI: {column: WPSFD49207, transform: d2log, scale: 100}
  PCEPI: {transform: d2log, scale: 100}
  FEDFUNDS: diff
  M2REAL: {transform: dlog, scale: 100}
  BUSLOANS: {transform: dlog, scale: 100}
  base: {column: BOGMBASE, transform: dlog, scale: 100}
  oil: {column: OILPRICEx, transform: dlog, scale: 100}
  metals: {column: PPICMM, transform: dlog, scale: 100}
  GS10: diff
  GS1: diff
  paper_spread: {formula: CP3Mx - TB3MS}
  franc: {column: EXSZUSx, transform: dlog, scale: 100}
  sterling: {column: EXUSUKx, transform: dlog, scale: 100}
  yen: {column: EXJPUSx, transform: dlog, scale: 100}
  canadian_dollar: {column: EXCAUSx, transform: dlog, scale: 100}

blocks:                      # each named block has an uncertainty index; add a third if you like
  macro: [PAYEMS, INDPRO, UNRATE, RPI, hours, HOUST, consumption, sales, orders, claims, earnings,
          PPI, PCEPI]
  financial: [GS10, GS1, paper_spread, franc, sterling, yen, canadian_dollar, base, BUSLOANS]
  unclassified: [FEDFUNDS, M2REAL, metals, oil]          # the data decide, date by date

lags: 6

errors: outliers             # with normal errors and 2020 in the sample, the chains disagree more

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
