"""Every scheme of every model splits the same covariance."""

import numpy as np
import pytest

from svcli.identification.scheme import ReducedForm
from svcli.models.registry import FAMILIES, load_model
from svcli.spec.document import Document
from tests.building import identified, posterior
from tests.small_specs import small_spec


def covariance(system):
    roots = (root for root in (system.loading, system.remainder) if root is not None)
    return sum(root @ root.swapaxes(2, 3) for root in roots)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_shocks_and_the_remainder_make_up_the_reduced_form(name):
    model = load_model(Document("spec", small_spec(name)))
    form = ReducedForm(model, posterior(model, 10, 3), np.array([0, 7]))
    assert form.residuals.shape == (3, model.panel.periods, form.system.lags.shape[2])
    for scheme in model.schemes:
        system = identified(model, form.draws, form.dates, scheme)
        np.testing.assert_allclose(covariance(system), covariance(form.system), atol=1e-9)
