"""A million nodes and 100 frames, from file to VTU with a ball: python benchmarks/large_model.py [SIDE FRAMES [FLAGS]]

It needs about 13 GB of disk, and Linux for the peak memory.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

JOB = """results = "large.frd"
material = { fatigue_limit = 400, torsion_limit = 260, knee_cycles = 1e6, slope = 8 }
[[analysis]]
[[analysis]]
averaging = { radius = 1.2 }
"""
_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def write_frd(path, side, frames, binary=True):
    """A cube of bricks, under three smooth fields that go round out of phase."""
    labels = np.arange(side**3).reshape(side, side, side) + 1
    points, random = np.argwhere(labels).astype(float), np.random.default_rng(0)
    bricks = np.column_stack([labels[i:, j:, k:][: side - 1, : side - 1, : side - 1].ravel() for i, j, k in _CORNERS])
    fields = [70 * np.sin(points @ random.normal(0, 0.1, (3, 6)) + random.uniform(0, 6, 6)) for _ in range(3)]

    def rows(file, values, kind):
        if binary:
            records = np.empty(len(values), [("id", "<i4"), ("values", kind, values.shape[1])])
            records["id"], records["values"] = labels.ravel(), values
            records.tofile(file)
        else:
            np.savetxt(
                file,
                np.column_stack([labels.ravel(), values]),
                " -1%10d" + "%12.5E" * values.shape[1],
                footer=" -3",
                comments="",
            )

    with path.open("wb") as file:
        file.write(f"    1C\n    2C{len(points):30}{3 if binary else 1:38}\n".encode())
        rows(file, points, "<f8")
        file.write(f"    3C{len(bricks):30}{1 + binary:38}\n".encode())
        elements = np.column_stack([np.arange(len(bricks)) + 1, np.tile([1, 0, 1], (len(bricks), 1)), bricks])
        if binary:
            elements.astype("<i4").tofile(file)
        else:
            np.savetxt(file, elements, " -1%10d%5d%5d%5d\n -2" + "%10d" * 8, footer=" -3", comments="")
        for k, angle in enumerate(np.arange(frames) * 2 * np.pi / frames, 1):
            head = f"    1PSTEP{k:26}{1:12}{k:12}\n  100CL  101{k:12.5E}{len(points):12}{0:22}{k:5}{1 + binary:12}\n"
            names = "".join(f" -5  S{name}         1    4    1    1\n" for name in ("XX", "YY", "ZZ", "XY", "YZ", "ZX"))
            file.write(f"{head} -4  STRESS      6    1\n{names}".encode())
            rows(file, fields[0] + np.sin(angle) * fields[1] + np.cos(angle) * fields[2], "<f4")
        file.write(b" 9999\n")


def timed_run(folder, *arguments):
    """Print the seconds of each stage of `fepost run`, and give their sum."""
    command = ["env", "FEPOST_PROGRESS=1", sys.executable, "-m", "fepost", "run", *arguments]
    starts = {"starting": time.perf_counter()}
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        for line in run.stderr:
            if line.startswith("progress"):
                starts.setdefault(line.split(maxsplit=2)[2].strip(), time.perf_counter())
            elif not line.startswith("warning"):
                print(line, end="")
    assert run.returncode == 0
    seconds = np.diff([*starts.values(), time.perf_counter()])
    print("  " + ", ".join(f"{stage} {own:.1f} s" for stage, own in zip(starts, seconds, strict=True)), flush=True)
    return seconds.sum()


def main(side=100, frames=100, *flags):
    side, frames = int(side), int(frames)
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child starts with its parent's peak memory.
        code = f"import large_model as m; m.write_frd(m.Path({folder!r}) / 'large.frd', {side}, {frames})"
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, check=True)
        (Path(folder) / "job.toml").write_text(JOB)
        seconds = timed_run(folder, "job.toml", *flags)
        import resource  # Windows has none, and the tests take the writer from this file

        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9
        print(
            f"{side**3} nodes x {frames} frames, {side**3 * frames * 48 / 1e9:.1f} GB: {seconds:.0f} s, peak "
            f"{peak:.2f} GB"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
