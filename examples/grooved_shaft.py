"""Compare criteria on a grooved shaft under steady tension, with bending and torsion 90° apart.

Writes grooved_shaft.vtu for ParaView.
"""

from pathlib import Path

import fepost

steel = fepost.Material(fatigue_limit=400, torsion_limit=260, ultimate_strength=900, knee_cycles=1e6, slope=8)
job = fepost.Job(
    results=Path(__file__).parents[1] / "meshes" / "shaft_cycle.frd.gz",
    material=steel,
    analyses=[fepost.Analysis(name) for name in ("findley", "matake", "mcdiarmid", "crossland", "dang-van")],
    output="grooved_shaft.vtu",
)
assessment = fepost.run(job)

for name, out in assessment.evaluations.items():
    worst = out.nesf.argmax()
    print(f"{name:10} NESF {out.nesf[worst]:.3f}, life {out.life[worst]:.2e} at node {assessment.node_ids[worst]}")
