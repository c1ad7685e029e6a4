import jsonschema
import pytest
import yaml

from svcli.errors import InputError
from svcli.models.json_schema import json_schema
from svcli.models.registry import validate_spec
from svcli.paths import bundled
from svcli.spec.document import read_document

SPEC = """\
model: oi-var-sv
data: {source: -, start: 1960:01, end: 1980.10}
variables: [NO, ON, 2020]
lags: 4
priors:
  volatility: {offset: 1e-4}
"""


def read(tmp_path, text, *overrides, encoding="utf-8"):
    (tmp_path / "spec.yaml").write_bytes(text.encode(encoding))
    document = read_document(tmp_path / "spec.yaml")
    document.override(overrides)
    return validate_spec(document)


def test_scalars_mean_what_was_typed(tmp_path):
    spec = read(tmp_path, SPEC)
    assert (spec.data.source[0].path, spec.data.start, spec.data.end) == ("-", "1960:01", "1980.10")
    assert list(spec.variables) == ["NO", "ON", "2020"]
    assert spec.priors.volatility.offset == 0.0001


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_resaved_spec_reads_the_same(tmp_path, encoding):
    resaved = ("# caf\xe9\n" + SPEC).replace("\n", " \t\r\n")
    resaved = resaved.replace(": ", ":\xa0") if encoding.startswith("utf") else resaved
    assert read(tmp_path, resaved, encoding=encoding) == read(tmp_path, SPEC)


def test_overrides_reach_into_short_forms(tmp_path):
    spec = read(tmp_path, SPEC, "model.volatilities=2", "sampler.draws=7", "variables.ON=dlog")
    assert (spec.model.volatilities, spec.sampler.draws) == (2, 7)
    assert spec.variables["ON"].transform == "dlog"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SPEC + "lags: 5\n", "line 7: `lags` is given twice"),
        (
            SPEC.replace("offset", "ofset"),
            "line 6: priors.volatility.ofset: unknown key. Did you mean 'offset'",
        ),
        (
            SPEC.replace("oi-var-sv", "oi-var"),
            "line 1: unknown model 'oi-var'. Did you mean 'oi-var-sv'",
        ),
        (
            SPEC.replace("lags: 4", "lags: four"),
            "line 4: lags: should be a valid integer, not 'four'",
        ),
        (
            SPEC.replace("lags: 4", "lags: 4000"),
            "line 4: lags: should be less than or equal to 120",
        ),
        (SPEC.replace("lags: 4\n", ""), "lags: is missing"),
        (SPEC.replace("  vol", "\tvol"), "line 6: not valid YAML.*spaces, not tabs"),
        (SPEC + "x: " + "[" * 5000, "past the limit"),
        (SPEC.replace("lags: 4", "lags:4"), "line 4: not valid YAML.*space after the colon"),
        (SPEC + "x: &x [*x]", "past the limit"),
        (
            "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9)),
            "aliases expanded",
        ),
        ("", "svcli init"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_mistake_in_an_override_names_the_flag(tmp_path):
    with pytest.raises(InputError, match=r"--set sampler.draw=5: .*Did you mean 'draws'"):
        read(tmp_path, SPEC, "sampler.draw=5")


def test_the_json_schema_takes_every_bundled_spec_and_refuses_a_typo():
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in bundled("specs").rglob("*.yaml"):
        validate_spec(read_document(path))
        written = yaml.safe_load(path.read_text())
        validator.validate(written)
        assert not validator.is_valid(written | {"lag": 1})
        assert not validator.is_valid(written | {"priors": {"coefficients": {"sclae": 1}}})
