"""Whether an index is learned from its block's variances, or from the mean of the VAR."""

import numpy as np

from svcli.arrays import Array
from svcli.models.core.findings import Findings, Judgement

DRAWS = 100
_MOST_SHARE = 0.5


def mean_shares(impact: Array, effects: Array, precision: Array, members: Array) -> Array:
    """The mean's share of the Fisher information about a lasting change of each h, (D, G).

    A shock gives (B0 sum_j A_j)_i^2 times its `precision` (D, T, n) through the mean, and a half
    through its variance while `members` (D, T, n) has it in the block. `effects` is (D, n, G).
    """
    through_mean = np.einsum("dig,di->dg", (impact @ effects) ** 2, precision.mean(axis=1))
    inside = members[..., None] == np.arange(effects.shape[2])
    return np.asarray(through_mean / (through_mean + 0.5 * inside.sum(axis=2).mean(axis=1)))


def information_findings(blocks: tuple[str, ...], shares: Array, has_factor: bool) -> Findings:
    found = Findings()
    remedy = "Set `model.mean_factor: true`."
    if has_factor:
        remedy = (
            "One factor is not enough here. Set `feedback_lags: 0` and "
            "`priors.coefficients.other: 0.001`, give the block more series, or leave out "
            "series that nearly repeat others."
        )
    for block, share in zip(blocks, np.median(shares, axis=0).tolist(), strict=True):
        fault = "mostly the mean" if share > _MOST_SHARE else None
        found.judgements.append(Judgement("information from the mean", block, share, fault))
        if fault:
            found.warnings.append(
                f"The {block} index does not measure uncertainty: {share:.0%} of the information "
                "about it comes from the variables' means, and not from their variances, so it "
                f"acts as a business-cycle factor. Do not publish it or its responses. {remedy}"
            )
    return found
