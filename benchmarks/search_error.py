"""How far the search over planes falls short on rough programmes: python benchmarks/search_error.py

The true NESF does not depend on the axes, so the spread over random axes shows what a search has missed.
"""

import warnings

import numpy as np
from plain_scan import LIMITS
from scipy.spatial.transform import Rotation

import fepost

MATERIAL = fepost.Material(**LIMITS, ultimate_strength=900, knee_cycles=1e6, slope=8)
NODES = 300
METHODS = {
    "miner": {},
    "marin": {"rule": "marin", "exponent": 5},
    "pavlov": {"rule": "pavlov"},
    "complex": {"rule": "complex"},
    "sequence": {"rule": "sequence", "exponent": 3},
    "serensen-kogaev": {"rule": "serensen-kogaev"},
    "miner, matake": {"criterion": "matake"},
}


def turned(stress, rotation):
    matrices = rotation @ stress[..., [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(*stress.shape[:-1], 3, 3) @ rotation.T
    return matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def report(name, errors):
    print(f"{name:36}" + "".join(f"{error:10.2%}" for error in np.quantile(errors, [0.9, 0.99, 1])), flush=True)


def main():
    rng = np.random.default_rng(0)
    cycle, track = rng.normal(0, 75, (NODES, 3, 6)), rng.normal(0, 75, (NODES, 14, 6))
    programmes = [
        [
            fepost.Block(turned(cycle, axes), repeats=4e4),
            fepost.Block(turned(track, axes), repeats=3e3, counting="rainflow"),
        ]
        for axes in Rotation.from_quat(rng.normal(size=(3, 4))).as_matrix()
    ]
    print(f"{'spread over three sets of axes':36}{'90%':>10}{'99%':>10}{'worst':>10}")
    for name, options in METHODS.items():
        nesf = np.array([fepost.evaluate(blocks, MATERIAL, **options).nesf for blocks in programmes])
        report(name, 1 - nesf.min(axis=0) / nesf.max(axis=0))

    print("\nmatake on an ellipse: rainflow against one cycle")
    for samples in (12, 36, 72, 720):
        angle = np.arange(samples) * 2 * np.pi / samples
        loads = np.column_stack([np.ones(samples), np.sin(angle), np.cos(angle)])
        counted, whole = (
            fepost.evaluate(fepost.Block(cycle, loads=loads, repeats=1e6, counting=counting), MATERIAL, "matake").nesf
            for counting in ("rainflow", "cycle")
        )
        report(f"{samples} samples", np.abs(counted / whole - 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore", fepost.InputWarning)
    main()
