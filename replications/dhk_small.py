"""Davidson, Hou and Koop's small model: what its response to a financial shock depends on."""

from collections.abc import Iterator
from typing import Any

from replications.dhk import PUBLISHED, SHORT, band, response
from replications.workshop import Workshop

_RETURNS = "table: Value Weighted Returns Monthly"
_EARLIER = (
    "data.source=[fredmd_2016-05.csv, french_3factors_202212.csv, french_momentum_202602.csv, "
    f"{{path: french_25portfolios_202506.csv, {_RETURNS}}}, "
    f"{{path: french_5industry_202212.csv, {_RETURNS}}}]",
    "data.end=2016-02",
)
_ORDERS = (
    "variables.NAPMNOI=level",
    "blocks.macro=[PAYEMS, INDPRO, CUMFNS, HWIURATIO, UNRATE, RPI, CES0600000007, HOUST, PERMIT, "
    "DPCERA3M086SBEA, CMRMTSPLx, AMDMNOx, CES0600000008, WPSFD49207, PPICMM, PCEPI, FEDFUNDS, "
    "NAPMNOI]",
)
_VARIANTS = {
    "published": ("As published, less ISM new orders", ()),
    "2016": ("The sample to 2016", _EARLIER),
    "orders": ("The sample to 2016, with ISM new orders", (*_EARLIER, *_ORDERS)),
    "dense": (
        "Other series' lags shrunk less",
        ("priors.coefficients.other=0.001",),
    ),
    "normal": (
        "No local scales: a Minnesota prior with estimated kappas",
        ("priors.coefficients={type: minnesota, own: estimate, other: estimate}",),
    ),
}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for name, (label, overrides) in _VARIANTS.items():
        with workshop.run(
            f"dhk-30-{name}", "replication/dhk-oi-30", PUBLISHED, SHORT, *overrides
        ) as run:
            found = response(run, "financial", "INDPRO")
            yield {"29 series": label, "production after 24 months, % (70% band)": band(found)}
