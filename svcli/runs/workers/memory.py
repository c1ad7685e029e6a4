"""How much memory is free, on the machine and in the control groups of a job or a container."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_PROCESS = Path("/proc/self")
# By file system: the file of a group's limit, and its statistic of memory that cannot be dropped.
_VERSIONS = {"cgroup": ("memory.limit_in_bytes", "total_rss"), "cgroup2": ("memory.max", "anon")}


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape").splitlines()
    except OSError:
        return []


def _groups() -> Iterator[tuple[str, Path]]:
    """This process's group and those above it, since Slurm puts the limit on the job's."""
    own = {}
    for line in _lines(_PROCESS / "cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _lines(_PROCESS / "mountinfo"):
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        version, options = system[0], system[-1].split(",")
        if version in own and (version == "cgroup2" or "memory" in options):
            root, folder = mount[3:5]  # a container mounts only its own branch
            inside = own[version].is_relative_to(root)
            group_path = own[version].relative_to(root) if inside else PurePosixPath()
            yield from ((version, Path(folder, each)) for each in (group_path, *group_path.parents))


def _room_in_groups() -> Iterator[int]:
    """Each limit, less what other processes hold. What this one holds is part of any estimate."""
    ours = psutil.Process().memory_info().rss
    for version, folder in _groups():
        limit_file, statistic = _VERSIONS[version]
        with suppress(ValueError, IndexError):  # "max", or no such file
            limit = int(_lines(folder / limit_file)[0])
            held = dict(line.split() for line in _lines(folder / "memory.stat")).get(statistic, 0)
            yield max(limit - max(int(held) - ours, 0), 0)


def free_memory() -> tuple[int, bool]:
    """In bytes, and whether a control group's limit decides it."""
    machine = int(psutil.virtual_memory().available)
    free = min([machine, *_room_in_groups()])
    return free, free < machine
