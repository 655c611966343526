"""200 welds of a shell model under a long history, beside a plain rainflow count. It needs CalculiX."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.signal import butter, lfilter
from timing import best_times

import fepost

sys.path.insert(0, str(Path(__file__).parents[1]))
from meshes.welded import edge_load, ribbed_shell, steps

WELDS, SAMPLES = 200, 100_000


def solve():
    deck, text = ribbed_shell(50 * np.arange(1, WELDS + 1), 50 * (WELDS + 1), 10, 50)
    end = deck.at(0, 50 * (WELDS + 1))
    text = text.replace("200000,0.0", "200000,0.3") + deck.node_set("FIXED", deck.at(0, 0)) + "*BOUNDARY\nFIXED,1,6\n"
    Path("ribs.inp").write_text(text + steps(*(edge_load(deck, end, *load) for load in ((1, 1e4), (2, 5), (3, 1)))))
    subprocess.run(["ccx", "ribs"], check=True, capture_output=True)


def timed(loads):
    block = fepost.Block(loads=loads, frames=list(range(1, loads.shape[1] + 1)), repeats=100)
    job = fepost.Job(results="ribs.frd", mesh="ribs.inp", blocks=[block], welds=[fepost.Weld(curve="IIW-90")])
    whole, reading, count = best_times(
        lambda: fepost.run(job),
        lambda: fepost.read("ribs.frd", mesh="ribs.inp"),
        lambda: fepost.rainflow(loads[:, 0]),
        rounds=2,
    )
    result = fepost.run(job).welds["weld"]
    stations = len(result.stress.stress)
    print(
        f"{len(result.lines)} welds, {stations} stations, {loads.shape[1]} channels: {whole - reading:.1f} s after "
        f"reading, or {(whole - reading) / stations / count:.2f} plain counts for each station"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        start = time.perf_counter()
        solve()
        print(f"CalculiX: {time.perf_counter() - start:.0f} s")
        noise = np.random.default_rng(0).normal(size=(SAMPLES, 3))
        measured = lfilter(*butter(4, 0.2), noise, axis=0)  # ten samples to the shortest cycle
        for loads in (measured[:, :1], measured, noise):
            timed(loads)
