import numpy as np
import pandas as pd
import pytest
import yaml

from replications import pictures, primiceri, workshop
from replications.catalogue import CATALOGUE, NEEDS, missing
from replications.conversions import CKY_SERIES, COUNTRIES
from replications.workshop import ROOT, Workshop, main
from svcli.errors import InputError


def test_the_catalogue_has_every_file_that_a_spec_or_a_study_names():
    named = {name for files in NEEDS.values() for name in files}
    assert named == set(CATALOGUE)
    for path in (ROOT / "specs" / "replication").glob("*.yaml"):
        sources = yaml.safe_load(path.read_text(encoding="utf-8"))["data"]["source"]
        for source in sources if isinstance(sources, list) else [sources]:
            name = source["path"] if isinstance(source, dict) else source
            assert name in named or name.startswith("builtin:"), path.name
    assert [name for name in NEEDS if not (ROOT / f"{name.replace('.', '/')}.py").exists()] == []


def test_a_study_without_its_files_is_named_and_the_others_run(tmp_path, capsys, monkeypatch):
    (tmp_path / "reference").mkdir()
    for name in NEEDS["replications.primiceri"]:
        (tmp_path / name).touch()
    monkeypatch.setattr(primiceri, "rows", lambda _: [{"figure": "it ran"}])
    monkeypatch.setattr(workshop, "BUILD", tmp_path / "build")
    with pytest.raises(SystemExit, match=r"Not done: cky\."):
        main("replications", ["cky", "primiceri", "--data-dir", str(tmp_path)])
    said = capsys.readouterr().out
    assert str(tmp_path.resolve()) in said and CATALOGUE["cky_20.csv"].address in said
    assert "cky: skipped, for want of cky_20.csv" in said and "| it ran |" in said


def test_the_authors_bare_file_becomes_the_one_that_the_spec_reads(tmp_path):
    values = np.random.default_rng(1).normal(size=(730, 20))
    np.savetxt(tmp_path / "FRED_MD_20vars.csv", values[1:], delimiter=",")
    with pytest.raises(InputError, match="729 rows"):
        missing("replications.cky", tmp_path)
    np.savetxt(tmp_path / "FRED_MD_20vars.csv", values, delimiter=",")
    assert missing("replications.cky", tmp_path) == []
    sample = Workshop(tmp_path, tmp_path).model("replication/cky-oi").sample
    assert sample.names == CKY_SERIES and str(sample.dates[-1]) == "2019-12"
    np.testing.assert_allclose(sample.values, values[11:])


@pytest.mark.parametrize(
    "columns", [("REF_AREA", "TIME_PERIOD", "OBS_VALUE"), ("LOCATION", "TIME", "Value")]
)
def test_the_oecds_rows_become_a_column_for_each_country(tmp_path, columns):
    dates, study = ("1960-Q2", "1959-Q4", "1960-01", "1960-Q1"), "replications.global_inflation"
    rows = [(c, d, 10 * i + j) for i, c in enumerate(COUNTRIES) for j, d in enumerate(dates)]
    for given, cause in ((rows[4:], "no quarterly index for USA"), (rows * 2, "several series")):
        pd.DataFrame(given, columns=columns).to_csv(tmp_path / "oecd_cpi.csv")
        with pytest.raises(InputError, match=cause):
            missing(study, tmp_path)
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "oecd_cpi.csv")
    assert missing(study, tmp_path) == []
    wide = pd.read_csv(tmp_path / "oecd_cpi_20.csv", index_col="date")
    assert tuple(wide) == COUNTRIES and wide["AUS"].to_dict() == {"1960-Q1": 13, "1960-Q2": 10}


def test_a_picture_has_the_papers_figures_beside_ours(tmp_path, monkeypatch):
    def draw(panels):
        pictures.beside(panels[0], "", "ab", {"paper": [1, 2], "ours": [(3, 2, 4), (5, 4, 6)]})
        assert [list(line.get_xdata()) for line in panels[0].lines] == [[1, 2], [3, 5]]

    monkeypatch.setattr(pictures, "PAGES", tmp_path)
    pictures.save_picture("study", draw)
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")
