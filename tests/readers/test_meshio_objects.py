"""Results that are no files, and findings that go back the same way."""

import meshio
import numpy as np
import pytest
import pyvista

import fepost
from tests.support.cycles import matrices
from tests.support.formats import FRAMES, PART

STEEL = fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8)


def mesh_of(stress):
    return meshio.Mesh(PART.points, {"hexahedron": PART.rows}, {"stress": matrices(stress).reshape(-1, 9)})


@pytest.mark.parametrize("convert", [lambda mesh: mesh, pyvista.from_meshio])
def test_a_list_of_meshes_is_a_history(convert):
    results = fepost.read([convert(mesh_of(frame)) for frame in FRAMES])
    np.testing.assert_allclose(results.stress, np.stack(FRAMES, axis=1), atol=1e-4)


def test_meshes_that_differ_are_refused():
    other = meshio.Mesh(PART.points, {"hexahedron": PART.rows[:1]}, mesh_of(FRAMES[0]).point_data)
    with pytest.raises(fepost.InputError, match="given meshes"):
        fepost.read([mesh_of(FRAMES[0]), other])


def test_findings_come_back_as_a_mesh_and_as_xdmf(tmp_path):
    stress = np.outer(100 + 10 * np.arange(len(PART.points)), [1, 0, 0, 0, 0, 0])
    assessment = fepost.run(
        fepost.Job(results=mesh_of(stress), material=STEEL, blocks=[fepost.Block(frames=[1], ratio=-1)])
    )
    assessment.save(tmp_path / "a.xdmf")
    for mesh in (assessment.to_meshio(), meshio.read(tmp_path / "a.xdmf")):
        np.testing.assert_array_equal(mesh.cells_dict["hexahedron"], PART.rows)
        np.testing.assert_allclose(mesh.point_data["findley_nesf"], stress[:, 0] / 400, rtol=2e-3)
