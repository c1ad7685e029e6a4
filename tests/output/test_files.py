import errno

import pytest

from svcli.errors import InputError, RunError
from svcli.output.files import TABLE_SUFFIXES, check_target, replacing
from tests.runs.processes import POSIX


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("out.doc", "must end in"),
        ("missing/out.csv", "no folder"),
        ("folder.csv", "is a folder"),
        ("run.csv", "HDF5"),
        ("data.csv", "reads that file"),
        pytest.param("link.csv", "reads that file", marks=POSIX),
        pytest.param("x" * 300 + ".csv", "too long", marks=POSIX),
    ],
)
def test_bad_targets_are_refused(tmp_path, name, message):
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "run.csv").write_bytes(b"\x89HDF\r\n\x1a\n")
    (tmp_path / "data.csv").write_text("date,a\n")
    if name == "link.csv":
        (tmp_path / name).symlink_to("data.csv")
    with pytest.raises(InputError, match=message):
        check_target(tmp_path / name, TABLE_SUFFIXES, [tmp_path / "data.csv"])


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(RunError, match="No space left"), replacing(path) as temporary:
        temporary.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


@POSIX
def test_replacing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.touch(0o600)
    link.symlink_to(real)
    with replacing(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)
