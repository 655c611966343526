"""The plugin in the real ParaView."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread

import fepost
from fepost.criteria.registry import CRITERIA
from fepost.tensors.components import von_mises
from tests.support import ansys
from tests.support.cycles import STEEL_TOML
from tests.support.elements import Part, linear_field
from tests.support.fil import Fil
from tests.support.nastran import write_op2
from tests.support.places import MESHES

SCRIPT = """
import json, runpy, sys
runpy.run_path("macros/fepost_load.py")
runpy.run_path("macros/fepost_load.py")
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

def field(source, name):
    source.UpdatePipeline()
    array = servermanager.Fetch(source).GetPointData().GetArray(name)
    return None if array is None else vtk_to_numpy(array).tolist()

reader = simple.OpenDataFile("shaft é.frd")
seen = {"times": list(reader.TimestepValues)}
fatigue = simple.Fatigue(Input=reader, StressArray=["POINTS", "stress"], MaterialFile="steel.toml", Radius=0.5)
steps = []
fatigue.GetClientSideObject().AddObserver("ProgressEvent", lambda own, _: steps.append(own.GetProgressText()))
seen |= {name: field(fatigue, name) for name in ("findley_nesf", "findley_nonlocal_life", "node_id")}
seen |= {"progress": sorted(set(filter(None, steps))), "kept": "stress" in fatigue.PointData.keys()}
seen["criteria"] = list(fatigue.GetProperty("Criterion").Available)

simple.GetActiveViewOrCreate("RenderView").ViewSize = [900, 600]
for _ in range(2):
    runpy.run_path("macros/fepost_standard_view.py")
simple.SaveScreenshot("view.png")
seen["sources"] = [name for name, _ in simple.GetSources()]
seen["log"] = simple.GetColorTransferFunction("findley_damage").UseLogScale

blocks = simple.GroupDatasets(Input=[reader])
panel = dict(FatigueLimit=400, Criterion="max-principal", Cycle="stress ratio", StressRatio=0, Frames="4")
other = simple.Fatigue(Input=blocks, **panel)
seen["pulsating"] = field(other, "max_principal_nesf")
other.Criterion = "findley"
seen["refused"] = field(other, "findley_nesf")
seen["job"] = field(simple.OpenDataFile("job.toml"), "findley_nesf")
seen["fil"] = field(simple.OpenDataFile("bar.fil"), "von_mises")
with_sets = simple.OpenDataFile("shaft é.frd")
with_sets.Deck = "shaft.inp"
chosen = dict(Sets="END", SurfaceOnly=1, CriterionOptions="k = 0.3; f = 250", Frames="4", Cycle="stress ratio")
with_sets.UpdatePipeline()
scoped = simple.Fatigue(Input=with_sets, StressArray=["POINTS", "stress"], MaterialFile="steel.toml", **chosen)
seen["scoped"] = field(scoped, "findley_nesf")
seen["rst"] = field(simple.OpenDataFile("bar.rst"), "von_mises")
seen["op2"] = field(simple.OpenDataFile("bar.op2"), "von_mises")
seen["modules"] = [name for name in ("numba", "fepost", "pyvista") if name in sys.modules]
json.dump(seen, open("seen.json", "w"))
"""


@pytest.mark.window
def test_the_filter_the_reader_and_the_standard_view(fepost_command, in_paraview):
    Path("shaft é.frd").write_bytes(gzip.decompress((MESHES / "shaft_cycle.frd.gz").read_bytes()))
    Path("steel.toml").write_text(STEEL_TOML)
    Path("job.toml").write_text(
        'results = "shaft é.frd"\nmaterial = "steel.toml"\n[check]\nmin_safety_factor = 9', "utf-8"
    )
    Path("script.py").write_text(SCRIPT, "utf-8")
    bar = Fil(part := Part("C3D8"))
    bar.increment(1, 1, 1.0, part.samples())
    bar.save(Path("bar.fil"))
    expected = von_mises(linear_field("C3D8", part.points))
    ansys.write_rst(Path("bar.rst"), part, [ansys.at_corners(part, linear_field("C3D8", part.points))])
    write_op2(Path("bar.op2"), part, [linear_field("C3D8", part.points)])
    Path("shaft.inp").write_bytes(gzip.decompress((MESHES / "shaft_cycle.inp.gz").read_bytes()))
    said = fepost_command("plugins", "--to", "macros")[1]
    assert str(Path(fepost.__file__).parents[1]) in said and "fepost_paraview.py" in said
    run = "run", "shaft é.frd", "--material", "steel.toml", "-o"
    fepost_command(*run, "a.vtu", "--radius", 0.5)
    fepost_command(*run, "b.vtu", "--criterion", "max-principal", "--ratio", 0, "--frames", 4)
    scope = "--mesh", "shaft.inp", "--sets", "END", "--surface-only", "--frames", 4, "--ratio", -1
    fepost_command(*run, "c.vtu", *scope, "--option", "k=0.3", "--option", "f=250")
    errors, a, b = in_paraview("script.py").stderr, pyvista.read("a.vtu"), pyvista.read("b.vtu")
    seen = json.loads(Path("seen.json").read_text())
    assert seen["scoped"] and seen["rst"] and seen["op2"], errors

    for name in ("findley_nesf", "findley_nonlocal_life", "node_id"):
        np.testing.assert_allclose(seen[name], a[name], 1e-12)
    np.testing.assert_allclose([seen["pulsating"], seen["job"]], [b["max_principal_nesf"], a["findley_nesf"]], 1e-12)
    np.testing.assert_allclose([seen["fil"], seen["rst"], seen["op2"]], [expected] * 3, 1e-5)
    np.testing.assert_allclose(seen["scoped"], pyvista.read("c.vtu")["findley_nesf"], 1e-6)
    assert 0 < np.isfinite(seen["scoped"]).mean() < 0.1
    assert (seen["times"], seen["kept"], seen["modules"], seen["log"]) == (list(range(1, 13)), True, [], 1)
    assert set(seen["criteria"]) == set(CRITERIA) and "fepost: findley" in seen["progress"]
    assert seen["refused"] is None and "the panel: findley needs torsion_limit" in errors and errors.count("ERR|") == 1
    assert "the mesh is coarse" in errors and "[check] is broken" in errors
    assert [seen["sources"].count(f"fepost: {name} 1") for name in ("label", "plane")] == [1, 1]
    red, green, blue = np.moveaxis(imread("view.png")[..., :3], -1, 0)
    assert ((blue > red) & (red > green + 0.1)).mean() > 0.08 and ((green > 0.55) & (blue < 0.45))[
        :, :700
    ].mean() > 1e-3
