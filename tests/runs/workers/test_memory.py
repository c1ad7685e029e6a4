"""The limit of a Slurm job or a container, under either version of control groups."""

from types import SimpleNamespace

import pytest

from svcli.errors import InputError
from svcli.runs.workers import memory, resources

GB = 10**9
V1 = "cgroup cgroup rw,memory"
V2 = "cgroup2 cgroup2 rw,nsdelegate"
# /proc/self/cgroup, the mount's root and kind, the files under it, and the gigabytes that are free.
LAYOUTS = {
    "Slurm, version 2": (
        "0::/slurm/job_7/step_0/task_0", "/", V2,
        {"slurm/job_7/step_0/task_0/memory.max": "max", "slurm/job_7/memory.max": 4 * GB,
         "slurm/job_8/memory.max": GB, "slurm/memory.max": 50 * GB}, 4,
    ),
    "Slurm, version 1": (
        "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/", "/", V1,
        {"slurm/job_7/step_0/memory.limit_in_bytes": 2**63 - 4096,
         "slurm/job_7/memory.limit_in_bytes": 4 * GB, "other/memory.limit_in_bytes": GB}, 4,
    ),
    "others in the job, and files in the page cache": (
        "0::/job", "/", V2,
        {"job/memory.max": 8 * GB, "job/memory.stat": f"anon {3 * GB}\nfile {4 * GB}"}, 6,
    ),
    "a container, version 2": ("0::/", "/", V2, {"memory.max": 2 * GB}, 2),
    "a container, version 1": (
        "4:memory:/docker/abc", "/docker/abc", V1,
        {"memory.limit_in_bytes": 3 * GB, "memory.stat": f"rss 0\ntotal_rss {2 * GB}"}, 2,
    ),
    "no limit": ("0::/user", "/", V2, {"user/memory.max": "max"}, 64),
}  # fmt: skip


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    """It has 64 GB free, and this process holds one."""
    process = SimpleNamespace(memory_info=lambda: SimpleNamespace(rss=GB))
    system = {"virtual_memory": lambda: SimpleNamespace(available=64 * GB)}
    monkeypatch.setattr(memory, "psutil", SimpleNamespace(Process=lambda: process, **system))
    monkeypatch.setattr(memory, "_PROCESS", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_limit_above_this_process_holds(layout, tmp_path):
    groups, root, kind, files, free = LAYOUTS[layout]
    mounts = f"21 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 21 0:26 {root} groups rw shared:4 - {kind}"
    files = {f"groups/{name}": text for name, text in files.items()}
    for name, text in (files | {"cgroup": groups, "mountinfo": mounts}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    resources.need_memory(free * GB, "It", "")
    with pytest.raises(InputError, match=f"{free}.0 GB is free") as refusal:
        resources.need_memory(free * GB + 1, "It", "")
    assert ("--mem" in str(refusal.value)) == (layout != "no limit")


def test_a_system_without_control_groups():
    assert memory.free_memory() == (64 * GB, False)
