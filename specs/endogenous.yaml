# Does uncertainty drive the US economy, or follow it? Six monthly series and an uncertainty index.
# Try:  svcli summary run.h5 --param effect --param feedback --plot links.png --format table
#       svcli irf run.h5 --shock uncertainty --cumulate --plot irf.png
model:
  type: endogenous
  uncertainty: uncertainty   # the variable that is ln m; it is never standardized
  # restrict: feedback       # no feedback, as if ordered first; `effect` is as if ordered last

data:
  source:
    - builtin:fred-md
    # This is svcli's own output, from the svm-var example. To remake it, and use it as `path`:
    #   svcli init uncertainty | svcli fit - -o svm.h5
    #   svcli vol svm.h5 --what uncertainty -o us-uncertainty.csv
    # It is smoothed over the whole sample, so a backtest on it sees the future. Nor do its
    # variances tell effect from feedback on impact, as `irf` warns. Production's rise in the
    # first month rests on that split, so compare it with a run under `restrict: feedback`.
    - {path: "builtin:us-uncertainty", value_column: q50}

variables:                   # the economic shocks are recursive, in this order
  PAYEMS: {transform: dlog, scale: 100}
  INDPRO: {transform: dlog, scale: 100}
  consumption: {column: DPCERA3M086SBEA, transform: dlog, scale: 100}
  earnings: {column: CES0600000008, transform: dlog, scale: 100}
  PCEPI: {transform: dlog, scale: 100}
  FEDFUNDS: diff
  # The file has sds, and m is a variance: hence twice the log. The `macro` column is made from
  # the variances of the series above, and `financial` from those of others.
  uncertainty: {column: financial, transform: log, scale: 2}

lags: 4

errors: outliers             # for the spring of 2020; or normal, student-t

sampler: {chains: 2, draws: 1000, seed: 1}       # the chains run until they converge
