"""Result files from public projects. They are under their own licences, and so are kept outside the repository."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

import fepost
from fepost.mesh.shapes import SHAPE_OF_TYPE
from fepost.readers.abaqus.fil import fil_tables
from fepost.readers.abaqus.fil_model import fil_model
from fepost.readers.abaqus.fil_words import read_records
from fepost.readers.assembly import assemble
from fepost.readers.by_element import ElementFrame
from fepost.readers.grids.exodus import exodus_series
from fepost.readers.grids.fields import choose_field, tensors
from fepost.readers.grids.hdf import opened
from fepost.readers.med import med_items
from fepost.readers.request import ReadOptions, Request
from fepost.readers.source import map_file
from fepost.readers.vmap import vmap_items
from tests.support.elements import TYPES
from tests.support.places import WILD, require_shared, row_of

_LIST = WILD / "expected.json"
EXPECTED = json.loads(_LIST.read_text()) if _LIST.exists() else {}


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("calculix/")] or [None])
def test_calculix_files(name):
    require_shared(WILD)
    expected = EXPECTED[name]
    lack = "no stresses" if not expected["frames_with_stress"] else "no mesh" if not expected["nodes"] else None
    if lack:
        with pytest.raises(fepost.InputError, match=lack):
            fepost.read(WILD / name)
        return
    if set(expected["frame_kinds"]) == {"frequency"}:
        assert fepost.read(WILD / name).modes.frequencies == pytest.approx(expected["frame_values"])
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fepost.InputWarning)
        results = fepost.read(WILD / name)
    assert len(results.points) == expected["nodes"]
    assert {shape.name: len(places) for shape, places in results.mesh.groups()} == expected["element_types"]
    assert [frame.time for frame in results.frames] == expected["frame_values"]
    assert [frame.step for frame in results.frames] == expected["frame_steps"]
    for spot in expected["spots"]:
        found = results.stress[row_of(results, spot["node"]), spot["frame"] - 1]
        assert found == pytest.approx(spot["tensor"], rel=1e-14, abs=0)


OPTIONS = {
    "abaqus/indentation_demo_fields.rpt": {"mesh": WILD / "abaqus" / "indentation_demo.inp"},
    **{f"abaqus/manifold_{k}.rpt.gz": {"columns": "node,S11,S22,S33,S12,S13,S23"} for k in (1, 2)},
}
REFUSED = {
    "abaqus/indentation_core_S11_element-nodal.rpt": "lacks S12, S13, S22, S23, S33",
}


def at_spot(results, spot):
    """Our values where the spot lies: several for the sides of a shell. Inside an element, they are interpolated."""
    mesh, stress = results.mesh, results.stress[:, spot["frame"] - 1]
    if "node_index" in spot:
        return stress[results.sites.nodes == spot["node_index"]]
    if mesh.table_labels or "element" not in spot:
        columns = {name.removesuffix("_id"): values for name, values in mesh.labels().items() if name != "instance"}
        own = np.all([values == spot[name] for name, values in columns.items()], axis=0)
        return stress[own[results.sites.nodes]]
    body, element = results.sites.body, list(results.sites.body.element_ids).index(spot["element"])
    nodal = stress[body.connectivity[body.offsets[element] : body.offsets[element + 1]]]
    points = {2: [(0.5, 0, 0)], 4: TYPES["CPS4"][1], 8: TYPES["C3D8"][1]}[len(nodal)]
    return SHAPE_OF_TYPE[body.types[element]].functions(np.array([points[spot["point"] - 1]])) @ nodal


def check_element_nodes(name, expected):
    items = med_items if expected["format"] == "med" else vmap_items
    with opened(map_file(WILD / name)) as file:
        model, *rest = items(file, WILD / name, Request(ReadOptions()))
    mesh, frames = model.mesh, [own for own in rest if isinstance(own, ElementFrame) and own.tables["stress"]]
    for spot in expected["spots"]:
        (table,) = frames[spot["frame"] - 1].tables["stress"]
        element = spot["element_index"] if "element_index" in spot else list(mesh.element_ids).index(spot["element"])
        node = spot["node_index"] if "node_index" in spot else list(mesh.node_ids).index(spot["node"])
        place = list(mesh.connectivity[mesh.offsets[element] : mesh.offsets[element + 1]]).index(node)
        found = table[2][place] @ table.values[list(table.elements).index(element)]
        assert found == pytest.approx(spot["tensor"], rel=1e-12)


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
def test_code_aster_s_gauss_points_extrapolate_to_its_own_nodal_values():
    require_shared(WILD)
    path = WILD / "other/code_aster_solid_cantilever.rmed.gz"
    at_nodes, from_points = (fepost.read(path, field=name).stress for name in ("SIGM_ELNO", "SIEF_ELGA"))
    np.testing.assert_allclose(from_points, at_nodes, atol=1e-5 * abs(at_nodes).max())


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith(("abaqus/", "other/"))] or [None])
def test_files_of_other_solvers(name):
    require_shared(WILD)
    expected = EXPECTED[name]
    if name in REFUSED or name in OPTIONS:
        with pytest.raises(fepost.InputError, match=REFUSED.get(name, "--mesh|--columns")):
            fepost.read(WILD / name)
        if name in REFUSED:
            return
    results = fepost.read(WILD / name, **OPTIONS.get(name, {}))
    assert len(results.frames) == expected["frames_with_stress"]
    if not results.mesh.table_labels and "mesh" not in expected:
        assert (len(results.mesh.points), len(results.mesh.types)) == (expected["nodes"], expected["elements"])

    # Values inside elements are checked before neighbours are averaged, with every element as a material of its own.
    if expected["format"] == "exodus":
        grids = [grid for _, [grid] in exodus_series(WILD / name, (WILD / name).read_bytes())]
        field = choose_field(grids[0], None, True)[0]
        for spot in expected["spots"]:
            columns = field.columns(grids[spot["frame"] - 1])
            found = tensors(columns, field.named, range(6), np.nanmax(abs(columns)))[spot["element_index"]]
            assert found == pytest.approx(spot["tensor"], rel=1e-14)
        return
    if expected["format"] in ("med", "vmap"):
        check_element_nodes(name, expected)
        return
    if "discontinuous" in name:
        records = read_records((WILD / name).read_bytes())
        model = replace(fil_model(records, len(records.keys)), sections=np.arange(2))
        results = assemble([(results.frames[0], list(fil_tables(records, np.arange(len(records.keys)), 1)))], model)
    for spot in expected["spots"]:
        tensor = np.array([value or 0 for value in spot["tensor"]])
        assert np.nanmin(np.abs(at_spot(results, spot) - tensor).max(axis=1)) <= 1e-12 * np.abs(tensor).max()
