"""The benchmark's clocks, its three tables, and earlier commits to run beside this one."""

import atexit
import os
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import psutil
from processes import run

ROOT = Path(__file__).resolve().parents[1]
ratios, limits, gains = [], [], []  # (what, measured, target, met)


def seconds(function, repeats=1):
    """The least of some timings: what is added to it is other programs' work."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return min(times)


def with_cpu(*command, **options):
    """The seconds that a command takes, and the CPU seconds of all its processes.

    They are sampled, since the system does not count a process that nobody waits for.
    """
    used, started = {}, time.perf_counter()
    with tempfile.TemporaryFile() as said:
        process = psutil.Popen(list(map(str, command)), stdout=said, stderr=said, **options)
        while process.poll() is None:
            with suppress(psutil.Error):
                for member in [process, *process.children(recursive=True)]:
                    used[member.pid] = sum(member.cpu_times()[:2])
            time.sleep(0.1)
        said.seek(0)
        assert process.returncode == 0, said.read().decode()
    return time.perf_counter() - started, sum(used.values())


def each(function, items, repeats=3):
    """Mean seconds an item. With repeats, the first round also warms it up."""
    return seconds(lambda: [function(item) for item in items], repeats) / len(items)


def duration(value):
    return (
        f"{value:.3g} s"
        if value >= 0.1
        else f"{value * 1e3:.3g} ms"
        if value >= 1e-4
        else f"{value * 1e6:.3g} µs"
    )


def ratio(what, top, bottom, least=0, most=np.inf):
    value = top / bottom
    shown = f"{value:,.0f}x" if value >= 20 else f"{value:.2f}x"
    target = f"at least {least:,}x" if least else f"at most {most}x"
    ratios.append(
        (what, f"{shown} ({duration(top)} / {duration(bottom)})", target, least <= value <= most)
    )


def limit(what, value, most):
    limits.append((what, duration(value), duration(most), value <= most))


@cache
def release(commit):
    """Options that make a process run an earlier commit, unpacked from git's history."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    run("git", "archive", "-o", folder / "release.tar", commit, cwd=ROOT)
    run("tar", "xf", "release.tar", cwd=folder)
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}}
