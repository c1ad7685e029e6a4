"""The schemes by the names that a model offers them under."""

from svcli.identification.cholesky import Cholesky
from svcli.identification.heteroskedasticity import Heteroskedasticity
from svcli.identification.indexes import Indexes
from svcli.identification.scheme import Scheme
from svcli.identification.uncertainty import Uncertainty

SCHEMES: dict[str, type[Scheme]] = {
    "cholesky": Cholesky,
    "heteroskedasticity": Heteroskedasticity,
    "indexes": Indexes,
    "uncertainty": Uncertainty,
}
