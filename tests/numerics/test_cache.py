"""The kernel cache survives what a shared home does to it."""

import errno
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from svcli import cache_files, paths
from svcli.errors import SvcliWarning
from svcli.numerics.compiler import cache_keys, dispatch, fallback
from svcli.numerics.compiler.choice import backend
from svcli.numerics.compiler.jit import jit, on_compilation

DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeroed inside": lambda content: content[:200] + bytes(len(content[200:900])) + content[900:],
}


@jit
def double(x):
    return 2 * x


@pytest.fixture(params=[dispatch, fallback], ids=["dispatch", "fallback"])
def call(request, tmp_path, monkeypatch):
    """Calls the kernel as a new process would, and tells whether it had to compile."""
    backend()  # its probe uses the real cache
    monkeypatch.setattr(request.param, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(cache_files, "_refusals", [])
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)

    def compiles(value=21):
        notices = []
        with on_compilation(lambda: notices.append(True)):
            assert request.param.entry(double)(value) == 2 * value
        return bool(notices)

    return compiles


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_compiled_again_and_mended(damage, call, tmp_path):
    assert call() and not call()
    largest = max(files(tmp_path), key=lambda path: path.stat().st_size)
    largest.write_bytes(DAMAGE[damage](largest.read_bytes()))
    assert call() and not call()


def test_a_full_disk_gives_one_notice_and_right_answers(call, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.warns(SvcliWarning, match="No space left.*SVCLI_CACHE_DIR") as notices:
        assert call() and call()
    assert len(notices) == 1
    assert not files(tmp_path)


def test_writers_at_once_never_show_a_reader_half_an_entry(tmp_path):
    path, contents = tmp_path / "entry", [bytes([n]) * 200_000 for n in range(4)]
    cache_files.write(path, contents[0])

    def write_and_read(content):
        cache_files.write(path, content)
        return cache_files.read(path)

    with ThreadPoolExecutor(4) as pool, warnings.catch_warnings():
        warnings.simplefilter("ignore", SvcliWarning)
        seen = set(pool.map(write_and_read, contents * 20))
    busy = {None} if sys.platform == "win32" else set()  # which only costs a compilation
    assert seen - busy <= set(contents)
    assert files(tmp_path) == [path]


def test_versions_saved_at_once_keep_their_own_files(tmp_path, monkeypatch):
    backend()
    monkeypatch.setattr(dispatch, "cache_root", lambda: tmp_path)
    first, second = dispatch.entry(double), dispatch.entry(double)
    first(1), second(1.5)
    later = dispatch.entry(double)
    assert (later(1.5), later(1)) == (3.0, 2)
    assert len(files(tmp_path)) == 2 and not later.stats.cache_misses


def test_each_kind_of_processor_has_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SVCLI_CACHE_DIR", str(tmp_path))
    folders = set()
    for name, sets in [("znver3", "+avx2"), ("haswell", "+avx2"), ("haswell", "-avx2")] * 2:
        monkeypatch.setattr(cache_keys.binding, "get_host_cpu_name", lambda name=name: name)
        monkeypatch.setattr(cache_keys, "_instruction_sets", lambda sets=sets: sets)
        folders.add(cache_keys.cache_root.__wrapped__())
    assert len(folders) == 3


def test_without_a_writable_home_it_says_so_once_and_leaves_nothing(tmp_path):
    (home := tmp_path / "home").touch()
    names = "HOME", "USERPROFILE", "XDG_CACHE_HOME"
    script = "from svcli.paths import cache_folder as f; f('a'); print(f('b'))"
    variables = os.environ | dict.fromkeys(names, str(home)) | {"SVCLI_CACHE_DIR": ""}
    done = subprocess.run(
        [sys.executable, "-c", script], env=variables, capture_output=True, text=True, check=True
    )
    assert done.stderr.count("Set SVCLI_CACHE_DIR") == 1 and str(home) in done.stderr
    assert not Path(done.stdout.strip()).parent.exists()


def test_a_chosen_cache_needs_no_home(tmp_path, monkeypatch):
    def homeless():
        raise RuntimeError

    monkeypatch.setattr(Path, "home", homeless)
    monkeypatch.setenv("SVCLI_CACHE_DIR", str(tmp_path))
    assert paths.cache_folder("a") == tmp_path / "a"
