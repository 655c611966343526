"""The ball against a plain mean of the neighbouring nodes: python benchmarks/averaging.py"""

import sys
import tracemalloc
from functools import partial
from pathlib import Path

import numba
import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree
from timing import best_times

sys.path.insert(0, str(Path(__file__).parents[1]))
import fepost
from fepost.mesh.results import Results, Sites
from tests.support.blocks import block_mesh

FRAMES = 12


def neighbour_mean(results, radius):
    near = cKDTree(results.points).query_ball_point(results.points, radius, workers=numba.get_num_threads())
    counts = np.array([len(own) for own in near])
    weights = csr_array((np.repeat(1 / counts, counts), np.concatenate(near), np.append(0, counts.cumsum())))
    return weights @ results.stress.reshape(len(near), -1), counts.mean()


def block(name, cells):
    mesh, random = block_mesh(name, [cells] * 3), np.random.default_rng(0)
    mesh.points[:] += 0.1 * np.sin(2.1 * mesh.points[:, [1, 2, 0]])
    return Results(mesh, Sites.at_nodes(mesh), (None,) * FRAMES, random.normal(size=(len(mesh.points), FRAMES, 6)))


def main():
    print("mesh     nodes   per ball   cost of the ball, against the neighbour mean: uniform, bell")
    for name, cells, radius in (("tet10", 12, 1.55), ("hex20", 14, 1.95), ("hex8", 24, 3.08), ("tet4", 24, 3.08)):
        results = block(name, cells)
        runs = (partial(fepost.average, results, radius, weight=weight) for weight in ("uniform", "bell"))
        plain, uniform, bell = best_times(partial(neighbour_mean, results, radius), *runs, rounds=1)
        count = neighbour_mean(results, radius)[1]
        print(f"{name:6}{len(results.points):8}{count:11.0f}{uniform / plain:12.1f}{bell / plain:8.1f}")
    results = block("tet10", 10)
    for radius in (1.0, 10 * (0.3 / (4 * np.pi)) ** (1 / 3)):
        tracemalloc.start()
        fepost.average(results, radius)
        peak = tracemalloc.get_traced_memory()[1] / results.stress.nbytes
        tracemalloc.stop()
        print(
            f"a ball of {4.19 * (radius / 10) ** 3:.1%} of the model: peak memory {peak:.1f} times that of the frames"
        )


if __name__ == "__main__":
    main()
