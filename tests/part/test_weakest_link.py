"""The part's probability of failure."""

import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from tests.support.boxes import box, written
from tests.support.bricks import assessed, severities
from tests.support.cycles import STEEL, STEEL_TOML

SIZE = (20, 10, 5)
WHOLE = {"exponent": 20, "volume": 1000, "symmetry": []}


def judged(path, link=WHOLE, material=STEEL, **keys):
    analyses = [fepost.Analysis("max-principal", name="part", weakest_link=link, **keys.pop("analysis", {}))]
    return assessed(results=path, material=material, blocks=[fepost.Block(ratio=-1)], analyses=analyses, **keys)


def bent(x, y, z):
    return 400 * (y / 5 - 1)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("tetrahedra", [False, True])
def test_a_bar_of_the_specimens_volume_at_its_limit_fails_half_the_time(tmp_path, tetrahedra, quadratic):
    path = written(tmp_path / "a.vtu", box(SIZE, (2, 2, 1), tetrahedra, quadratic), lambda *_: 400)
    found = judged(path).part_failures["part"]
    assert (found.probability, found.effective_size, found.size) == pytest.approx((0.5, 1000, 1000), rel=1e-3)
    assert found.load_factor(0.01) == pytest.approx((-np.log2(0.99)) ** (1 / 20), rel=1e-4)


@pytest.mark.parametrize("layers", [1, 2, 3, 9])
@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("tetrahedra", [False, True])
def test_a_beam_in_bending_on_any_mesh(tmp_path, tetrahedra, quadratic, layers):
    path = written(tmp_path / "a.vtu", box(SIZE, (2, layers, 1), tetrahedra, quadratic), bent)
    by_volume = judged(path, WHOLE | {"exponent": 30}).part_failures["part"]
    assert by_volume.effective_size == pytest.approx(1000 / 31, rel=2e-3)
    assert by_volume.probability == pytest.approx(1 - 2 ** (-1 / 31), rel=5e-3)
    by_area = judged(path, {"exponent": 10, "area": 500, "cuts": ["x", "x = 20"]}).part_failures["part"]
    assert (by_area.effective_size, by_area.size) == pytest.approx((200 + 400 / 11, 600), rel=2e-3)


def test_a_quarter_with_its_symmetry_is_the_whole(tmp_path):
    path = written(tmp_path / "a.vtu", box((10, 5, 5), (2, 3, 1)), lambda x, y, z: 80 * y)
    quarter = {"exponent": 20, "symmetry": ["x", "y"]}
    assert judged(path, quarter | {"volume": 1}).part_failures["part"].effective_size == pytest.approx(
        1000 / 21, rel=1e-3
    )
    on_surface = judged(path, quarter | {"area": 1, "cuts": ["x = 10"]}, analysis={"surface_only": True})
    assert on_surface.part_failures["part"].effective_size == pytest.approx(200 + 400 / 21, rel=1e-3)


def test_plane_models_have_a_thickness_or_turn_about_y(tmp_path):
    path = written(tmp_path / "a.vtu", box((4, 10), (3, 2), quadratic=True), lambda x, y, z: 100 * x)
    sizes = [
        judged(path, keys | {"exponent": 8, "symmetry": []}).part_failures["part"].effective_size
        for keys in (
            {"volume": 1, "thickness": 2},
            {"volume": 1, "axisymmetric": True},
            {"area": 1, "axisymmetric": True},
        )
    ]
    assert sizes == pytest.approx([80 / 9, np.pi * 160 / 5, np.pi * (80 + 32 / 5)], rel=1e-3)


def test_it_goes_by_the_median_strength_and_the_groups_exponent(tmp_path):
    path = written(tmp_path / "a.vtu", box(SIZE, (1, 1, 1)), lambda *_: 360)
    material = replace(STEEL, group="nodular-iron", scatter=0.3, survival_probability=0.99)
    found = judged(path, {"volume": 500, "symmetry": []}, material).part_failures["part"]
    assert found.probability == pytest.approx(1 - 2 ** (-2 * 0.9**10), rel=1e-3)


def test_the_check_the_summary_and_the_stored_job(fepost_command):
    written("a.vtu", box(SIZE, (1, 1, 1)), lambda *_: 320)
    Path("job.toml").write_text(
        'results = "a.vtu"\noutput = "b.vtu"\n[[block]]\nratio = -1\n[[analysis]]\n'
        "weakest_link = { exponent = 20, volume = 1000, symmetry = [] }\n"
        f"[check]\nmax_failure_probability = 0.01\n[material]\n{STEEL_TOML}"
    )
    status, out, _ = fepost_command("run", "job.toml")
    assert status == 0 and "probability of failure 0.00796 is at most 0.01" in out and "at 1.011 times the load" in out
    assert fepost_command("check", "job.toml", "--max-failure-probability", 0.005)[0] == 1
    Path("again.toml").write_text(pyvista.read("b.vtu").field_data["fepost_job"][0])
    found = json.loads(fepost_command("run", "again.toml", "--json")[1])["analyses"][0]["part_failure"]
    assert found["probability"] == pytest.approx(1 - 2 ** -(0.8**20), rel=1e-3)


@pytest.mark.parametrize(
    ("link", "keys", "message"),
    [
        ({"exponent": 20, "volume": 1}, {}, '"x = 0", "x = 20" bear stress'),
        ({"exponent": 20}, {}, "volume or their area"),
        ({"volume": 1, "symmetry": []}, {}, "needs an exponent"),
        (WHOLE | {"symmetry": ["y = 3"]}, {}, "is no face of the model"),
        (WHOLE | {"symmetry": [{"normal": "y", "antisymmetric": True}]}, {}, "another NESF"),
        (WHOLE | {"thickness": 2}, {}, "for plane models"),
        (WHOLE, {"analysis": {"surface_only": True}}, "needs the nodes inside"),
        (WHOLE, {"analysis": {"averaging": {"radius": 1}}}, "both stand for the effect of size"),
        (None, {"check": fepost.Check(max_failure_probability=0.1)}, "gives no probability of failure"),
    ],
)
def test_refusals(tmp_path, link, keys, message):
    with pytest.raises(fepost.InputError, match=message):
        judged(written(tmp_path / "a.vtu", box(SIZE, (1, 1, 1)), bent), link, **keys)


def test_a_mean_stress_keeps_the_nesf_up_across_the_neutral_axis(tmp_path):
    """Goodman's NESF is 0.05·|y − 5|/5 + 600/σᵤ, so nearly all the volume counts."""
    path = written(tmp_path / "a.vtu", box(SIZE, (1, 1, 1)), lambda *point: bent(*point) / 20)
    analysis = fepost.Analysis("max-principal", name="part", mean_stress="goodman", weakest_link=WHOLE)
    blocks = [fepost.Block(ratio=-1, static=[600, 0, 0, 0, 0, 0])]
    found = assessed(results=path, material=STEEL, blocks=blocks, analyses=[analysis]).part_failures["part"]
    nesf = 0.05 * np.linspace(0, 1, 1001) + 600 / STEEL.ultimate_strength
    assert 1000 * np.mean((nesf / nesf[-1]) ** 20) <= found.effective_size <= 1000.001


def wedge(folder, degrees):
    """A sector of a tube about y, with a uniform stress along x."""
    grid = box((2, 10, 1), (1, 2, 1))
    radius, angle = 5 + grid.points[:, 0], np.radians(degrees) * (grid.points[:, 2] - 0.5)
    grid.points[:, 0], grid.points[:, 2] = radius * np.cos(angle), radius * np.sin(angle)
    return written(folder / "a.vtu", grid, lambda *_: 300)


@pytest.mark.parametrize("copies", [1, 2])
def test_a_wedge_of_two_degrees_without_its_deck_is_no_whole_part(tmp_path, copies):
    with pytest.raises(fepost.InputError, match="copies = 180"):
        judged(wedge(tmp_path, 2), WHOLE | {"copies": copies})


def test_loaded_ends_that_are_square_to_no_axis(tmp_path):
    """The remedy's planes can be copied into the job, and leave the four sides that are not loaded."""
    grid = box(SIZE, (2, 2, 2)).rotate_z(30)
    along = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6), 0])
    grid.point_data["stress"] = np.tile(400 * np.outer(along, along).ravel(), (grid.n_points, 1))
    grid.save(path := tmp_path / "a.vtu")
    with pytest.raises(fepost.InputError, match="bear stress") as refusal:
        judged(path, {"exponent": 20, "area": 500})
    cuts = tomllib.loads(f"cuts = [{', '.join(re.findall('{.*?}', str(refusal.value)))}]")
    assert judged(path, {"exponent": 20, "area": 500} | cuts).part_failures["part"].size == pytest.approx(600, rel=1e-4)


def test_a_model_in_metres_beside_specimens_in_millimetres(tmp_path):
    path = written(tmp_path / "a.vtu", box(np.divide(SIZE, 1000), (1, 1, 1)), lambda *_: 390)
    check = fepost.Check(max_failure_probability=1e-3)
    assert severities(judged(path, check=check)) == {"units": "void"}
    assert not judged(path, WHOLE | {"volume": 1e-6}, check=check).notices
