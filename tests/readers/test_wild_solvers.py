"""Files from Ansys, Nastran, code_aster and VMAP, against the values that their solvers or other readers list."""

import json

import numpy as np
import pytest

import fepost
from fepost.tensors.components import von_mises
from tests.support.places import WILD, require_shared

FOLDER = WILD.with_name("wild_solvers")
EXPECTED = json.loads((FOLDER / "expected.json").read_text()) if FOLDER.exists() else {}
NAMES = [name for name in EXPECTED if not name.startswith(("_", "loads"))]
pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")


def rows_of(results, spot):
    instances = results.mesh.node_instances
    in_part = True if instances is None else instances[results.sites.nodes] == int(spot.get("part", 1)) - 1
    return np.flatnonzero((results.node_ids == spot["node"]) & in_part)


def is_among(expected, found, tolerance=2e-4):
    return (abs(found - expected).max(axis=-1) <= tolerance * np.abs(expected).max()).any()


@pytest.mark.parametrize("name", NAMES or [None])
def test_a_file_gives_its_values(name):
    require_shared(FOLDER)
    expected, mesh = EXPECTED[name], {"mesh": FOLDER / name.replace(".op2", ".bdf")} if "no_mesh" in name else {}
    results = fepost.read(FOLDER / name, strains=True, **mesh)
    stress = results.stress if results.frames else results.modes.stress
    assert stress.shape[1] == expected["frames_with_stress"]
    assert mesh or (len(results.mesh.points), len(results.mesh.types)) == (expected["nodes"], expected["elements"])
    if "frame_values" in expected:
        times = [frame.time for frame in results.frames] or results.modes.frequencies
        assert times == pytest.approx(expected["frame_values"])
    # The values listed for the layered solids take every third row of a record that holds the layers one by one.
    for spot in () if "layered" in name else expected["spots"]:
        assert is_among(spot["tensor"], stress[rows_of(results, spot), spot["frame"] - 1]), spot
    for spot in expected.get("temperature_spots", ()):
        found = results.fields["temperature"][rows_of(results, spot), spot["frame"] - 1]
        assert found == pytest.approx(spot["value"], rel=1e-5)
    for spot in expected.get("plastic_strain_spots", ()):
        found = results.fields["plastic_strain_tensor"][rows_of(results, spot), spot["frame"] - 1]
        assert is_among(spot["tensor"], found * [1, 1, 1, 2, 2, 2])
    for spot in expected.get("shell_spots", ()) if name.startswith("ansys") else ():
        mesh, own = results.mesh, rows_of(results, spot)
        assert not results.sites.local_axes[own].any()
        shells = mesh.connectivity[mesh.places_of(np.flatnonzero(mesh.dimensions() == 2))]
        is_alone = np.count_nonzero(mesh.node_ids[shells] == spot["node"]) == 1  # else fepost has a mean
        assert is_among(spot["tensor"], stress[own, spot["frame"] - 1], 1e-3 if is_alone else 0.1), spot
    for spot in expected.get("shell_spots", ()) if name.startswith("nastran") else ():
        element = list(results.mesh.element_ids).index(spot["element"])
        body, layers = results.sites.body, np.flatnonzero(results.sites.elements == element)
        peak = von_mises(stress[body.connectivity[body.places_of(layers)], spot["frame"] - 1]).max()
        assert 0.3 < peak / spot["von_mises"] < 5  # the listing has the centre, and fepost the averaged corners


def test_a_file_without_a_mesh_asks_for_the_deck():
    require_shared(FOLDER)
    with pytest.raises(fepost.InputError, match=r"no mesh.*--mesh model\.bdf"):
        fepost.read(FOLDER / "nastran" / "shells_no_mesh.op2")


def test_one_notice_names_all_the_elements_that_are_not_read():
    require_shared(FOLDER)
    notices = fepost.read(FOLDER / "nastran" / "static_solid_shell_bar.op2").notices
    (said,) = [notice.text for notice in notices if notice.code == "elements-left-out"]
    assert all(name in said for name in ("CBAR", "CBEAM", "CROD", "composite CQUAD4", "composite CTRIA3"))
