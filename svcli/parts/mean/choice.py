"""The VAR mean that a spec asks for."""

from svcli.errors import InputError
from svcli.parts.mean.lags import LagMean
from svcli.parts.mean.local import LocalMean
from svcli.parts.mean.steady_state import SteadyStateMean
from svcli.parts.panel import Panel
from svcli.parts.priors.long_run import MeanPriors


def choose_mean(
    panel: Panel, kind: str, priors: MeanPriors, own_lags_only: bool = False
) -> LagMean:
    """`kind` is the model's `mean`."""
    coefficients = priors.coefficients
    if kind == "intercept":
        return LagMean(panel, coefficients, own_lags_only)
    for key in coefficients.dummy_priors:
        raise InputError(
            f"`{key}` pulls the VAR toward unit roots, and under `mean: {kind}` it is stationary. "
            "Leave out one of them."
        )
    if kind == "local":
        return LocalMean(panel, coefficients, own_lags_only, priors.local_mean)
    return SteadyStateMean(panel, coefficients, own_lags_only, priors.steady_state)
