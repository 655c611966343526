"""The cost of strengths that differ from node to node. python benchmarks/node_strengths.py"""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from strain_life import SAE_1045
from timing import best_times

import fepost

NODES = 100_000
STEEL = replace(SAE_1045, fatigue_limit=400, torsion_limit=260, ultimate_strength=900, knee_cycles=1e6, slope=8)
TABLE = {"temperature": [20, 500], "fatigue_limit": [400, 240], "torsion_limit": [260, 150]}
TABLE |= {"ultimate_strength": [900, 600], "fatigue_strength_coefficient": [948, 650]}


def main():
    rng = np.random.default_rng(0)
    stress, temperature = rng.normal(0, 80, (NODES, 12, 6)), rng.uniform(20, 500, NODES)
    heated = replace(STEEL, at_temperature=TABLE)
    print("12 steps, at 20 to 500 degrees, over the cost at one temperature")
    cases = ("findley", {}, NODES), ("max-principal", {"mean_stress": "goodman"}, NODES), ("swt", {}, NODES // 10)
    for criterion, options, nodes in cases:
        judge = partial(fepost.evaluate, stress[:nodes], criterion=criterion, **options)
        plain, varying = best_times(
            partial(judge, STEEL), partial(judge, heated, temperature=temperature[:nodes]), rounds=2
        )
        print(f"  {criterion:16}{nodes:8} nodes{varying / plain:6.2f}   ({plain:.2f} s)")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
