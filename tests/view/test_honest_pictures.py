"""Pictures show no more than the nodes hold, show the hot spot, and name its material."""

import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import fepost
from fepost.output.vtu import mesh_grid, write_grid
from fepost.view.maps import camera_of
from fepost.view.scene import Scene
from tests.support.blocks import block_mesh
from tests.support.bricks import bricks
from tests.support.cycles import STEEL_TOML, sinusoid
from tests.support.places import ROOT

IN_PARAVIEW = """
import json, runpy, sys
from paraview import simple
seen = []
for name in sys.argv[2:]:
    simple.SetActiveSource(simple.OpenDataFile(name))
    view = runpy.run_path(sys.argv[1])["standard_view"]()
    seen.append([a - b for a, b in zip(view.CameraPosition, view.CameraFocalPoint)])
json.dump(seen, open("seen.json", "w"))
"""


def with_hot_spot(mesh, spot, scale=(1, 1, 1)):
    """The grid, with an NESF that falls off by 1 over one cell."""
    grid = mesh_grid(mesh)
    grid.point_data["a_nesf"] = 0.1 + np.exp(-np.linalg.norm(mesh.points - spot, axis=1) * 3)
    grid.points = grid.points * scale
    return grid


def hidden_spots():
    """Grids, each with a test of the direction to a camera that sees its hot spot."""
    plate, thin = block_mesh("hex8", (10, 6, 1)), (1, 1, 0.01)
    cup = block_mesh("hex8", (5, 5, 9), keep=lambda cell: cell[2] == 8 or not {*cell[:2]} <= {1, 2, 3})
    # The spot is above the middle of the model, but under a flange.
    flange = block_mesh("hex8", (9, 9, 4), keep=lambda cell: cell[2] == 3 or cell[0] == 0)
    return [
        (with_hot_spot(plate, (5, 3, 0), thin), lambda x, y, z: z < 0),
        (with_hot_spot(plate, (5, 3, 1), thin), lambda x, y, z: z > 0),
        (with_hot_spot(cup, (2, 2, 8)), lambda x, y, z: z < 0 and max(abs(x), abs(y)) < -z * 2 / 8),
        (with_hot_spot(flange, (5, 4, 3)), lambda x, y, z: z < 0),
    ]


def test_the_camera_sees_the_hot_spot():
    assert all(sees(*camera_of(Scene(grid), "a").axes[2]) for grid, sees in hidden_spots())


@pytest.mark.window
def test_paraviews_camera_sees_it_too_and_keeps_to_a_stated_one(tmp_path, monkeypatch, in_paraview):
    monkeypatch.chdir(tmp_path)
    cases = [*hidden_spots(), (hidden_spots()[0][0], lambda x, y, z: x == pytest.approx(-y) and x > 0 == z)]
    cases[-1][0].field_data["fepost_camera"] = [1.0, -1.0, 0.0]
    for number, (grid, _) in enumerate(cases):
        write_grid(grid, Path(f"{number}.vtu"))
    Path("script.py").write_text(IN_PARAVIEW)
    in_paraview(
        "script.py", ROOT / "plugins" / "paraview" / "standard_view.py", *(f"{k}.vtu" for k in range(len(cases)))
    )
    seen = json.loads(Path("seen.json").read_text())
    assert [sees(*towards) for (_, sees), towards in zip(cases, seen, strict=True)] == [True] * len(cases)


@pytest.mark.parametrize(
    ("side", "towards"), [("-z", [0, 0, -1]), ("x-Y", [1, -1, 0]), ("0, 3, 4", [0, 3, 4]), ([2, 0, 0], [1, 0, 0])]
)
def test_a_stated_camera(side, towards):
    axes = camera_of(Scene(hidden_spots()[1][0], side), "a").axes
    assert axes[2] == pytest.approx(towards / np.linalg.norm(towards)) and np.linalg.det(axes) == pytest.approx(1)


@pytest.mark.parametrize("side", ["w", "x-x", [0, 0, 0], [1, 2], 3, "1,nan,0"])
def test_a_camera_that_is_no_direction_is_refused(side):
    with pytest.raises(fepost.InputError, match="camera must be the side to look from"):
        Scene(hidden_spots()[1][0], side)


def test_damage_beside_nodes_without_any_stays_within_the_nodes_values():
    mesh = block_mesh("hex20", (4, 1, 1))
    grid, x = mesh_grid(mesh), mesh.points[:, 0]
    grid.point_data["a_nesf"], grid.point_data["a_damage"] = 0.5 + 0 * x, np.select([x < 0.4, x < 3.9], [0, 1e-3], 1)
    surface = Scene(grid).surface
    assert surface["a_damage"][surface.points[:, 0] < 3].max() == pytest.approx(1e-3)


@pytest.mark.slow
def test_each_hot_spot_names_the_material_that_judged_it(tmp_path, fepost_command):
    bricks(tmp_path, [sinusoid(4, xx=300), sinusoid(4, xx=200)])
    Path("steel.toml").write_text(f'name = "steel"\n{STEEL_TOML}')
    job = 'results = "bricks.csv"\nmesh = "bricks.inp"\nmaterial = "steel.toml"\nreport = "out.html"\ncamera = "-z"\n'
    iron = '{ name = "iron", fatigue_limit = 210, torsion_limit = 170, knee_cycles = 1e6, slope = 9 }'
    Path("job.toml").write_text(f'{job}[[region]]\nsets = ["B2"]\nmaterial = {iron}\n')
    spots = json.loads(fepost_command("run", "job.toml", "--json", "-o", "out.vtu")[1])["analyses"][0]["hot_spots"]
    assert [(spot["region"], spot["material"]) for spot in spots] == [(1, "iron, region 1"), (None, "steel")]
    assert [spot["nesf"] for spot in spots] == pytest.approx([200 / 210, 300 / 400], rel=1e-3)
    for text in (fepost_command("run", "job.toml")[1], Path("out.html").read_text("utf-8")):
        assert "iron, region 1" in text and "Region 1 (B2): " in text and "fatigue limit 210" in text
    for name, camera in (("stored", []), ("same", ["--camera=-z"]), ("other", ["--camera", "x+y+z"])):
        assert fepost_command("view", "out.vtu", "-o", f"{name}.png", *camera)[0] == 0
    assert (imread("stored.png") == imread("same.png")).all() and (imread("stored.png") != imread("other.png")).any()
