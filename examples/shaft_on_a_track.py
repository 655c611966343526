"""A grooved shaft's duty: a measured track on a preload, then a few overloads in torsion.

Writes shaft_on_a_track.vtu for ParaView, and the generalised S-N diagram of the hot spot.
"""

from pathlib import Path

import numpy as np

import fepost

meshes = Path(__file__).parents[1] / "meshes"
track = fepost.Block(
    loads=meshes / "shaft_track.csv",
    channels={"axial": 1, "bending": 2, "torque": 3},
    static={"frame": 1, "scale": 0.3},
    repeats=20000,
)
overload = fepost.Block(frames=[3], scale=3.3, ratio=-1, repeats=5000)
job = fepost.Job(
    results=meshes / "shaft_unit.frd.gz",
    material=fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8),
    blocks=[track, overload],
    analyses=[fepost.Analysis("findley", surface_only=True)],
    output="shaft_on_a_track.vtu",
)
assessment = fepost.run(job)

out = assessment["findley"]
worst = np.nanargmax(out.damage)
print(f"node {assessment.node_ids[worst]}: NESF {out.nesf[worst]:.3f}, life {out.life[worst]:.3g} runs")
print(f"the track does {out.block_share[worst, 0]:.0%} of the damage")
diagram = assessment.sn_diagram(assessment.node_ids[worst])
diagram.plot("shaft_on_a_track.png")
