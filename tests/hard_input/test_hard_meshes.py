"""A linear field on the same body gives the same values, however it is meshed and wherever it lies."""

import functools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.mesh.shapes import SHAPES
from tests.support.blocks import block_mesh, node_at
from tests.support.cycles import STEEL
from tests.support.elements import linear_field
from tests.support.formats import PART
from tests.support.grids import grid_of

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

MIRRORED = {"hex8": [4, 5, 6, 7, 0, 1, 2, 3], "tet10": [1, 0, 2, 3, 4, 6, 5, 8, 7, 9], "quad4": [3, 2, 1, 0]}
KINDS = ("ball", "disc", "point", "line")


def block(name, length=2):
    return block_mesh(name, [length, 2, 2][: SHAPES[name].dimension])


def rows_of(mesh):
    return mesh.connectivity.reshape(len(mesh.types), -1)


def with_rows(mesh, rows, shape=None):
    types = np.full(len(rows), SHAPES[shape].vtk_type if shape else mesh.types[0])
    offsets = np.arange(len(rows) + 1) * rows.shape[1]
    return replace(mesh, connectivity=rows.ravel(), types=types, offsets=offsets, element_ids=np.arange(len(rows)))


def nesf(mesh, shift=0.0, scale=1.0):
    """On the surface, by idd, and by each kind of average."""
    field = linear_field("C3D8" if mesh.dimensions().max() == 3 else "CPS4", mesh.points, slope=2)
    analyses = [fepost.Analysis(surface_only=True), fepost.Analysis("idd")]
    analyses += [fepost.Analysis("max-principal", name=k, averaging={"kind": k, "radius": 0.7 * scale}) for k in KINDS]
    with tempfile.TemporaryDirectory() as folder:
        grid_of(replace(mesh, points=scale * mesh.points + shift), {"stress": field}).save(Path(folder, "a.vtu"))
        job = fepost.Job(
            results=Path(folder, "a.vtu"), material=STEEL, blocks=[fepost.Block(ratio=-1)], analyses=analyses
        )
        return {name: own.nesf for name, own in fepost.run(job).evaluations.items()}


@functools.cache
def plain(name):
    return nesf(block(name))


def assert_alike(found, expected, rows=slice(None)):
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values[rows], 1e-3 if name == "disc" else 3e-4, err_msg=name)


@pytest.mark.parametrize("name", MIRRORED)
@pytest.mark.parametrize("place", [{"shift": (1e8, -3e8, 2e8)}, {"scale": 1e-9}, {"scale": 1e9}], ids=str)
def test_neither_place_nor_unit_matters(name, place):
    assert_alike(nesf(block(name), **place), plain(name))


@pytest.mark.parametrize("name", MIRRORED)
@pytest.mark.parametrize("every", [1, 2])
def test_inverted_elements_count_as_upright_ones(name, every):
    rows = rows_of(mesh := block(name)).copy()
    rows[::every] = rows[::every, MIRRORED[name]]
    assert_alike(nesf(with_rows(mesh, rows)), plain(name))


@pytest.mark.parametrize(
    ("name", "shape", "nodes"),
    [
        ("wedge6", "hex8", [0, 1, 2, 2, 3, 4, 5, 5]),
        ("tet4", "hex8", [0, 1, 2, 2, 3, 3, 3, 3]),
        ("tri3", "quad4", [0, 0, 1, 2]),
        ("tri6", "quad8", [0, 1, 2, 2, 3, 4, 2, 5]),
    ],
)
def test_a_collapsed_element_is_the_shape_that_it_has_become(name, shape, nodes):
    """At an outer corner the worst disc only touches the body, and has no area to take a mean over."""
    mesh = block(name)
    found, corners = nesf(with_rows(mesh, rows_of(mesh)[:, nodes], shape)), (mesh.points % 2 == 0).all(axis=1)
    assert_alike(found | {"disc": np.where(corners, plain(name)["disc"], found["disc"])}, plain(name))


@pytest.mark.parametrize("name", MIRRORED)
def test_elements_that_repeat_others_or_have_nothing_inside_add_nothing(name):
    rows = rows_of(mesh := block(name))
    void = [np.full(rows.shape[1], rows[0, 0]), np.resize(rows[1, : 4 if name == "hex8" else 2], rows.shape[1])]
    assert_alike(nesf(with_rows(mesh, np.vstack([rows, rows[:2, MIRRORED[name]], *void]))), plain(name))


@pytest.mark.parametrize("name", ["hex8", "quad4"])
def test_a_layer_without_thickness_joins_its_two_sides(name):
    mesh = block(name, 3)
    mesh.points[:, 0] -= mesh.points[:, 0] > 1
    assert_alike(nesf(mesh), plain(name), [node_at(block(name), *point) for point in mesh.points])


def test_nodes_in_one_place_that_no_element_joins_are_two_bodies():
    both = nesf(mesh := block_mesh("hex8", [4, 2, 2], part=lambda cell: cell[0] // 2))
    first = len(block("hex8").points)
    assert_alike({name: values[:first] for name, values in both.items()}, plain("hex8"))
    assert len(np.unique(mesh.points, axis=0)) == len(mesh.points) - 9


def test_a_mesh_in_which_every_element_has_its_own_nodes_is_refused_for_averaging():
    with pytest.raises(fepost.InputError, match=r"no two elements share a face.* Merge equal points"):
        nesf(block_mesh("hex8", [3, 2, 2], part=lambda cell: int("".join(map(str, cell)))))


def test_an_element_with_a_label_twice_is_refused(tmp_path):
    (tmp_path / "a.inp").write_text(PART.deck() + PART.deck().splitlines(True)[-1])
    (tmp_path / "a.csv").write_text("node,S11,S22,S33,S12,S13,S23\n13,1,2,3,4,5,6\n\n")
    with pytest.raises(fepost.InputError, match=r"a.inp: element \d+ is defined twice"):
        fepost.read(tmp_path / "a.csv", mesh=tmp_path / "a.inp")
