import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from fepost.mesh.surface import surface_nodes
from tests.support.blocks import PLANES, SOLIDS, block_mesh
from tests.support.cycles import STEEL, STEEL_TOML, stress
from tests.support.elements import Part
from tests.support.places import MESHES
from tests.support.tables import report

PART = Part("C3D8", (4, 1, 1))
STATION = np.round(PART.points @ np.linalg.inv([[1, 0.1, 0], [0.3, 1.2, 0], [0.2, -0.1, 0.8]]))[:, 0]
SETS = "*Elset, elset=Left\n7, 9\n*Elset, elset=Right\n11, 13\n*Nset, nset=Corner\n13\n"


@pytest.fixture
def run(tmp_path):
    """A bar of four bricks, under ±200 in the left two and ±100 in the right two."""
    (tmp_path / "bar.inp").write_text(PART.deck() + SETS)
    samples = [(e, p, stress(xx=200 if e < 11 else 100)) for e, p, _ in PART.samples()]
    (tmp_path / "bar.rpt").write_text(report("C3D8", samples, "points"))

    def run(regions=(), **analysis):
        job = fepost.Job(
            results=tmp_path / "bar.rpt",
            mesh=tmp_path / "bar.inp",
            material=STEEL,
            blocks=[fepost.Block(ratio=-1)],
            regions=regions,
            analyses=[fepost.Analysis("max-principal", name="a", **analysis)],
        )
        return fepost.run(job)["a"]

    return run


def along(values):
    return [values[k == STATION].max() for k in range(5)]


def test_sets_limit_an_analysis(run):
    np.testing.assert_allclose(along(run(sets=["right"]).nesf), [np.nan, np.nan, 150 / 400, 0.25, 0.25])
    assert np.count_nonzero(~np.isnan(run(sets="corner").nesf)) == 1
    with pytest.raises(fepost.InputError, match='Did you mean "RIGHT"'):
        run(sets=["rihgt"])


def test_a_surface_factor_does_not_cut_the_field_and_the_boundary_takes_the_worse_side(run):
    assert along(run([fepost.Region(sets="Right", surface_factor=0.5)]).nesf) == pytest.approx(
        [0.5, 0.5, 0.75, 0.5, 0.5]
    )
    assert along(run([fepost.Region(sets="Right", surface_factor=2)]).nesf) == pytest.approx(
        [0.5, 0.5, 0.375, 0.125, 0.125]
    )
    nesf = run([fepost.Region(sets="Corner", surface_factor=2)]).nesf
    assert nesf[:2] == pytest.approx([0.25, 0.5])


def test_stresses_are_not_averaged_across_a_region_with_its_own_material(run):
    region = fepost.Region(sets="Right", material=fepost.Material(fatigue_limit=160, knee_cycles=1e7, slope=30))
    for averaging in (None, {"radius": 1.3}):
        out = run([region], averaging=averaging)
        assert along(out.nesf) == pytest.approx([0.5, 0.5, 0.625, 0.625, 0.625])
    # The right side has the higher NESF, but the left the shorter life.
    assert along(out.life)[2] == pytest.approx(1e6 * 2**15)


def test_regions_and_sets_in_a_job_file_and_in_the_job_that_a_result_stores(run, fepost_command):
    Path("weak.toml").write_text(STEEL_TOML.replace("400", "300").replace("260", "195"))
    Path("job.toml").write_text(
        f'results = "bar.rpt"\nmesh = "bar.inp"\nsurface_only = true\n[material]\n{STEEL_TOML}[[block]]\nratio = -1\n'
        '[[region]]\nsets = ["Right"]\nmaterial = "weak.toml"\nsurface_factor = 0.5\n[[analysis]]\nsets = "Right"\n'
    )
    first = json.loads(fepost_command("run", "job.toml", "--json")[1])["analyses"][0]
    assert (first["worst"][0]["nesf"], first["evaluated_nodes"], first["surface_only"]) == (
        pytest.approx(100 / 150),
        12,
        True,
    )
    Path("again.toml").write_text(pyvista.read("job_fatigue.vtu").field_data["fepost_job"][0])
    assert json.loads(fepost_command("run", "again.toml", "--json")[1])["analyses"][0] == first


def test_impossible_regions_are_refused(run):
    with pytest.raises(fepost.InputError, match="a material or a surface_factor"):
        fepost.Region(sets="Right")
    with pytest.raises(fepost.InputError, match="some have none"):
        run([fepost.Region(sets="Right", material=replace(STEEL, slope=None))])
    with pytest.raises(fepost.InputError, match="region 1: max-principal needs fatigue_limit"):
        run([fepost.Region(sets="Right", material=replace(STEEL, fatigue_limit=None))])


@pytest.mark.parametrize("name", SOLIDS + PLANES)
def test_the_free_surface_of_a_block(name):
    mesh = block_mesh(name, (3, 3, 3) if name in SOLIDS else (3, 3))
    outside = (np.abs(mesh.points - 1.5) == 1.5)[:, : 3 if name in SOLIDS else 2].any(axis=1)
    assert (surface_nodes(mesh) == outside).all()


def test_an_frd_file_takes_its_sets_from_the_deck(fepost_command):
    Path("steel.toml").write_text(STEEL_TOML)
    files = MESHES / "shaft_cycle.frd.gz", "--mesh", MESHES / "shaft_cycle.inp.gz"
    assert "FIXED (" in fepost_command("info", *files)[1]
    assert fepost_command("run", *files, "--material", "steel.toml", "--sets", "fixed,end", "-o", "ends.vtu")[0] == 0
    grid = pyvista.read("ends.vtu")
    assert (np.isfinite(grid["findley_nesf"]) == np.isin(grid.points[:, 0], (0, 60))).all()
    assert "deck of this run" in fepost_command("info", files[0], "--mesh", MESHES / "shaft_unit.inp.gz")[2]
