"""Small data files, written for each test."""

import pytest

from svcli.data.loading import load_sample, read_table
from svcli.spec.data import SampleSpec, Source


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file and read it with the given source options."""

    def read(content, **options):
        raw = content.encode() if isinstance(content, str) else content
        (tmp_path / "file.csv").write_bytes(raw)
        return read_table(Source(path="file.csv", **options), [tmp_path])

    return read


@pytest.fixture
def load(tmp_path):
    """Write files 1.csv, 2.csv, ... and load a sample from them."""

    def load(*files, data=None, **sections):
        names = [f"{number}.csv" for number in range(1, len(files) + 1)]
        for name, text in zip(names, files, strict=True):
            (tmp_path / name).write_text(text, encoding="utf-8")
        spec = SampleSpec.model_validate({"data": {"source": names, **(data or {})}, **sections})
        return load_sample(spec, [tmp_path])

    return load
