"""A user's script that calls all of the public interface. Add to it; never change what it calls.

It runs among the files of format_1.
"""

import math
import shutil
import warnings
from pathlib import Path

import numpy as np

import fepost


def near(found, expected, tolerance=1e-3):
    np.testing.assert_allclose(found, expected, tolerance, 1e-9)


warnings.simplefilter("ignore", fepost.InputWarning)
assert fepost.__version__[0].isdigit() and issubclass(fepost.InputError, ValueError)

limits = {"fatigue_limit": 400, "torsion_limit": 260, "ultimate_strength": 900}
steel = fepost.Material(**limits, knee_cycles=1e6, slope=8, slope_after_knee=8)
amplitudes = [600, 550, 500, 450]
fitted = fepost.Material.fit(amplitudes, [1e6 * (400 / s) ** 8 for s in amplitudes], [0] * 4, knee_cycles=1e6)
near([fitted.fatigue_limit, fitted.slope], [400, 8])
near(fepost.Material.estimate(1000, kind="steel").fatigue_limit, 450)
near(fepost.Material.built_in("25CrMo4").fatigue_limit, 361)

results = fepost.read("bar.frd", mesh="bar.inp", field=None, order=None, columns=None, element_type=None)
assert isinstance(results, fepost.Results) and results.site_name(0) == "node 1" and not results.warnings
assert (results.points.shape, results.node_ids[-1], results.stress.shape) == ((12, 3), 12, (12, 2, 6))
assert [(frame.step, frame.increment, frame.time) for frame in results.frames] == [(1, 1, 1.0), (1, 1, 1.0)]
smooth = fepost.average(results, 0.5, kind="ball", weight="bell", symmetry=[], axisymmetric=False)
near(smooth.stress, results.stress)

reversed_tension = results.stress[:, [0]] * [[4.4], [-4.4]]
out = fepost.evaluate(reversed_tension, steel, "max-principal", rule="miner", repeats=1e6, threads=1, scheduler=None)
assert isinstance(out, fepost.Evaluation)
near([out.nesf[0], out.safety_factor[0], out.damage[0], out.life[0]], [1.1, 1 / 1.1, 1.1**8, 1e6 / 1.1**8])
near([*out.plane_normal[0], out.shear_amplitude[0], out.normal_stress_max[0]], [1, 0, 0, 0, 440])
near(out.nonproportionality, 0)

unit = results.stress[0]
blocks = [
    fepost.Block(unit, frames=[1], ratio=-1, scale=5, repeats=1e4, duration=1),
    fepost.Block(
        unit, loads={"F": [4, -4]}, channels={"F": 1}, counting="rainflow", residue="closed", gate=0, repeats=1e5
    ),
    fepost.Block(unit, frames=[1], with_zero=True, static=[10, 0, 0, 0, 0, 0], times=[0, 1], repeats=1),
]
damages = np.array([1e-2 * 1.25**8, 0.1, 0])
out = fepost.evaluate(blocks, steel, "max-principal", rule="sequence", exponent=8)
near([out.damage, *out.block_share], [damages.sum(), *damages / damages.sum()])

options = {"rule": "critical-energy", "alpha": 7, "shear_ultimate_strength": 600, "plane": [1, 0, 0]}
out = fepost.evaluate(reversed_tension[0], steel, repeats=1e5, **options)
near([out.participation, out.critical_participation], [0.1 * 1.1**8, 1])
out = fepost.evaluate(reversed_tension[0], steel, "idd")
near([out.radial_ratio, out.circumferential_ratio, out.rotation_ratio], [1, 0, 0])


@fepost.plane_criterion
def released_tresca(plane, material):
    return plane.shear_amplitude / material.torsion_limit


near(fepost.evaluate(reversed_tension[0], steel, "released-tresca").nesf, 220 / 260)
near(fepost.rainflow([0, 4, 1, 3, 0], residue="closed"), [[2, 2, 1], [4, 2, 1]])

diagram = fepost.sn_diagram(reversed_tension[0], steel, "max-principal", rule="miner", cycles=[1e4, 1e6])
assert isinstance(diagram, fepost.SNDiagram) and (diagram.unit, len(diagram.block_ends)) == ("cycles", 1)
near(diagram.nesf, 1.1 * (diagram.cycles / 1e6) ** (1 / 8))
assert diagram.plot("diagram.png").axes and isinstance(diagram.title, str)

job = fepost.Job(
    results="bar.frd",
    mesh="bar.inp",
    material=steel,
    blocks=[fepost.Block(frames=[1], ratio=-1)],
    analyses=[
        fepost.Analysis("max-principal", name="local", rule="miner", surface_only=True, mean_stress="goodman"),
        fepost.Analysis("max-principal", name="ball", averaging={"kind": "ball", "radius": 0.4}, sets=["BAR"]),
    ],
    regions=[fepost.Region(sets=["END"], material=steel, surface_factor=0.5, radius=0.3)],
    check=fepost.Check(
        min_safety_factor=1, max_damage=1, min_life=1, analyses=["local"], allow_unevaluated=0, fail_on_warnings=False
    ),
    output="script.vtu",
    report=None,
    stress_scale=3.0,
)
assessment = fepost.run(job, threads=1, memory="1GB", scratch=".", scheduler=None, resume=False)
assert isinstance(assessment, fepost.Assessment) and list(assessment.evaluations) == ["local", "ball"]
near(assessment["local"].nesf, np.where(assessment.points[:, 0] == 2, 1.5, 0.75))
near(assessment["ball"].support_factor, 1)
assert assessment["ball"].relative_gradient.shape == assessment.node_ids.shape
assert (assessment.life_unit, assessment.radii, assessment.job.stress_scale) == ("cycles", {"ball": 0.4}, 3)
assert not assessment.verdict.passed and assessment.verdict.failures[0] in assessment.verdict.reasons
assert assessment.points[assessment.hot_spots["local"][0], 0] == 2 and not len(assessment.unevaluated["local"])
assert all(isinstance(warning, str) for warning in assessment.warnings)
assert all(isinstance(notice, fepost.Notice) for notice in assessment.notices)
near(assessment.to_pyvista()["local_nesf"], assessment["local"].nesf)
near(assessment.sn_diagram(12, "local", instance=None, cycles=[1e6]).nesf, [1.5])
assessment.save("script.csv")
assert fepost.Job(results="a.frd", material=assessment.job.material, cover={"title": "A"}).cover == {"title": "A"}
assert len(assessment.to_meshio().points) == len(assessment.points)
assessment.report("script.html")
assessment.plot("nesf", "local", screenshot="script.png")
assert all(Path(f"script.{kind}").stat().st_size for kind in ("vtu", "csv", "html", "png"))

# Kirsch: on the way out from a hole of radius 1, the stress is 1 + 1/2x² + 3/2x⁴ times that far away.
point = fepost.Analysis("max-principal", name="point", averaging={"kind": "point", "symmetry": ["x", "y"]})
specimen = fepost.Job(results="plate.frd.gz", material=steel, blocks=[fepost.Block(ratio=-1)], analyses=[point])
x = 1 + fepost.calibrate(specimen, load=2)["point"]
near(1 + 0.5 / x**2 + 1.5 / x**4, 2, 0.03)

growth = fepost.Growth(
    material=steel,
    deck="cracked.inp",
    mode="crack",
    ligament="LIGAMENT",
    criterion="max-principal",
    options={},
    radius=0.2,
    ratio=-1,
    advance=0.1,
    output="script.pvd",
)
if shutil.which("ccx"):
    grown = fepost.grow(growth, restart=True)
    assert isinstance(grown, fepost.Propagation) and (grown.stop, grown.radius) == ("advance", 0.2)
    assert grown.advance[-1] >= 0.1 and math.isfinite(grown.cycles[-1]) and grown.stages and grown.warnings
    assert grown.output.exists()

rib = fepost.Weld(name="rib", toe="TOE", plate="PLATE", curve="IIW-100", method="hot-spot", thickness_exponent=0.2)
pulled = fepost.Block(frames=[1], ratio=0, repeats=2e6)
joint = fepost.Job(
    results="t_joint.frd.gz", mesh="t_joint.inp.gz", blocks=[pulled], welds=[rib], weld_table="welds.csv"
)
near(np.nanmax(fepost.run(joint)["rib"].nesf), 1, 0.05)

yielding = fepost.Material(
    youngs_modulus=206000,
    cyclic_strength_coefficient=1184,
    cyclic_hardening_exponent=0.187,
    fatigue_strength_coefficient=900,
    fatigue_strength_exponent=-0.09,
    fatigue_ductility_coefficient=0.3,
    fatigue_ductility_exponent=-0.5,
)
response = fepost.notch_response([[600, 0, 0, 0, 0, 0], [-600, 0, 0, 0, 0, 0]], yielding, correction="neuber")
assert isinstance(response, fepost.NotchResponse)
near(response.stress[0, 0] * response.strain[0, 0], 600**2 / 206000, 0.01)
noise = fepost.Block([[1, 0, 0, 0, 0, 0]], psd=[[99.9, 2000], [100.1, 2000]], duration=3600)
straight = fepost.Material(fatigue_limit=100, knee_cycles=1e6, slope=4, slope_after_knee=4)
near(fepost.evaluate(noise, straight, "max-principal", estimator="narrow-band", verify=False).life, 217, 0.01)
assert fepost.Variation(depth=[0, 1], fatigue_limit=[600, 400]).values
