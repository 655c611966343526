"""A shell plate with three welded ribs, signed off against the IIW's recommendations for ten years of service."""

from pathlib import Path

import numpy as np

import fepost

MESHES = Path(__file__).parents[1] / "meshes"

# Frame 1 is 10 kN along the plate, and frame 2 is 100 N across its end.
lifting = fepost.Block(name="lifting", frames=[2], scale=5, ratio=0, repeats=200_000)
driving = fepost.Block(
    name="driving",
    loads=MESHES / "shaft_track.csv",
    channels={"axial": {"frame": 1, "scale": 0.5}, "bending": {"frame": 2, "scale": 0.5}},
    repeats=20_000,
)

# A weld with no toe takes every line where plates meet, but for those that another weld names.
ribs = fepost.Weld(name="ribs", curve="IIW-90")
first_rib = fepost.Weld(name="first_rib", lines=[1], curve="IIW-100")

assessment = fepost.run(
    fepost.Job(
        results=MESHES / "frame.frd.gz",
        mesh=MESHES / "frame.inp.gz",
        blocks=[lifting, driving],
        welds=[ribs, first_rib],
        life_unit={"name": "years", "per_run": 10},
        check=fepost.Check(min_life=10),
        output="welded_frame.vtu",
        weld_table="welded_frame_welds.csv",
        report="welded_frame.html",
    )
)

for name in ("first_rib", "ribs"):
    print(
        f"{name}: utilisation {np.nanmax(assessment[name].nesf):.2f}, life {np.nanmin(assessment[name].life):.0f} years"
    )
print("Passed" if assessment.verdict.passed else "Failed")
