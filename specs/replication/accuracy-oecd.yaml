# Quarterly inflation in twenty OECD countries. Run with --data-dir.
model: {type: oi-var-sv, mean: local}
data:
  source: oecd_cpi_20.csv
  end: 2019Q4
variables:
  USA: &inflation {transform: dlog, scale: 400}
  AUS: *inflation
  AUT: *inflation
  BEL: *inflation
  CAN: *inflation
  FIN: *inflation
  FRA: *inflation
  DEU: *inflation
  GRC: *inflation
  ITA: *inflation
  JPN: *inflation
  LUX: *inflation
  NLD: *inflation
  NZL: *inflation
  NOR: *inflation
  PRT: *inflation
  ESP: *inflation
  SWE: *inflation
  CHE: *inflation
  GBR: *inflation
lags: 4
