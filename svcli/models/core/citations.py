"""The papers that the report asks its readers to cite."""

CHAN_KOOP_YU = (
    "Chan, Koop and Yu (2024), Large order-invariant Bayesian VARs with stochastic volatility"
)
COGLEY_SARGENT = (
    "Cogley and Sargent (2005), Drifts and volatilities: monetary policies and outcomes in the "
    "post WWII US"
)
DAVIDSON_HOU_KOOP = (
    "Davidson, Hou and Koop (2025), Investigating economic uncertainty using stochastic "
    "volatility in mean VARs"
)
CARRIERO_CLARK_MARCELLINO = "Carriero, Clark and Marcellino (2018), Endogenous uncertainty"
LITTERMAN = "Litterman (1986), Forecasting with Bayesian vector autoregressions"
PRIMICERI = "Primiceri (2005), Time varying structural vector autoregressions and monetary policy"
DE_WIND_GAMBETTI = "de Wind and Gambetti (2014), Reduced-rank time-varying vector autoregressions"
REINSEL = "Reinsel (1983), Some results on multivariate autoregressive index models"
CORSELLO = (
    "Corsello (2018), Rank reduction in BVARs with time-varying coefficients and stochastic "
    "volatility"
)
_CHAPTER = "Corsello (2018), with Carriero and Marcellino"
CORSELLO_DRIVERS = f"{_CHAPTER}, The economic drivers of volatility and uncertainty"
CORSELLO_INFLATION = f"{_CHAPTER}, The global component of inflation volatility"
GIANNONE_LENZA_PRIMICERI = (
    "Giannone, Lenza and Primiceri (2015), Prior selection for vector autoregressions"
)
CARRIERO_CLARK_MARCELLINO_COMMON = (
    "Carriero, Clark and Marcellino (2016), Common drifting volatility in large Bayesian VARs"
)
KASTNER_HUBER = (
    "Kastner and Huber (2020), Sparse Bayesian vector autoregressions in huge dimensions"
)
