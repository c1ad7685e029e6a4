"""Blocks of variables that nothing outside moves, at any lag or on impact."""

from collections.abc import Sequence

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError, listing, suggestion
from svcli.spec.schema import Spec


def exogenous_blocks(spec: Spec, names: Sequence[str]) -> Array:
    """Each variable's block: its place in `exogenous_blocks`, or their count for the others."""
    chosen = spec.exogenous_blocks
    blocks = np.full(len(names), len(chosen))
    for number, block in enumerate(chosen):
        if block not in spec.blocks:
            hint = suggestion(block, spec.blocks) if spec.blocks else ""
            raise InputError(f"`exogenous_blocks` names '{block}', which `blocks` lacks. {hint}")
        if not spec.blocks[block]:
            raise InputError(f"The exogenous block '{block}' is empty.")
        for name in spec.blocks[block]:
            if name not in names:
                raise InputError(f"`blocks` names '{name}', no variable. {suggestion(name, names)}")
            if blocks[names.index(name)] < len(chosen):
                raise InputError(f"'{name}' is in the exogenous blocks twice.")
            blocks[names.index(name)] = number
    if chosen and not blocks.any():
        raise InputError(f"The exogenous block {listing(chosen)} has all the variables.")
    return blocks


def check_exogeneity(spec: Spec, most: int) -> None:
    """`most` is the number of exogenous blocks that the model takes."""
    if len(spec.exogenous_blocks) <= most:
        return
    if most:
        raise InputError(
            f"{spec.model.type} takes one block in `exogenous_blocks`, since it cannot keep two "
            "apart on impact. Join them, or use oi-var-sv."
        )
    raise InputError(
        f"{spec.model.type} does not take `exogenous_blocks`. Use oi-var-sv, cs-var-sv or bvar."
    )
