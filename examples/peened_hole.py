"""A preloaded plate with a shot-peened hole. The preload and the residual stress stay while the load rises."""

from pathlib import Path

import fepost

steel = fepost.Material(fatigue_limit=400, torsion_limit=260, ultimate_strength=1200, group="steel", roughness=6.3)

# The frame is a nominal 100 MPa. Only the hole is peened, so the plate's four edges are no treated surface.
edges = ["x = -50", "x = 50", "y = -50", "y = 50"]
job = fepost.Job(
    results=Path(__file__).parents[1] / "meshes" / "plate_hole.frd.gz",
    material=steel,
    blocks=[fepost.Block(ratio=-1, scale=0.8, frames=[1], static={"frame": 1, "scale": 0.3})],
    variations=[fepost.Variation(depth=[0, 0.3, 0.6], residual_stress=[-500, -400, 0], cuts=edges)],
    analyses=[
        fepost.Analysis("dang-van", name="held", hold_static=True),
        fepost.Analysis("dang-van", name="scaled", hold_static=False),
    ],
)
assessment = fepost.run(job)

for name, out in assessment.evaluations.items():
    worst = assessment.hot_spots[name][0]
    print(f"Static stress {name}: safety factor {out.safety_factor[worst]:.2f} at node {assessment.node_ids[worst]}")
