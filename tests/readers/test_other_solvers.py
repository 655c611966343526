"""What Ansys's and Nastran's files hold besides a stress in global axes, on small files that the tests write."""

import warnings

import numpy as np
import pytest

import fepost
from tests.support import ansys
from tests.support.elements import Part
from tests.support.formats import FRAMES, PART
from tests.support.nastran import Op2

STEEL = fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8)
ALONG_X = np.tile([100.0, 0, 0, 0, 0, 0], (len(PART.points), 1))
AT_30_DEGREES = [75, 25, 0, 25 * np.sqrt(3), 0, 0]
"""100 along a line that is turned by 30° about z."""


def read(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return fepost.read(path, **options), " ".join(str(own.message) for own in caught)


def test_ansys_s_element_axes_are_turned_to_the_global_ones(tmp_path):
    frame = [own | {ansys.EULER: [30, 0, 0]} for own in ansys.at_corners(PART, ALONG_X)]
    results, _ = read(ansys.write_rst(tmp_path / "a.rst", PART, [frame]))
    np.testing.assert_allclose(results.stress[:, 0], np.tile(AT_30_DEGREES, (len(PART.points), 1)), atol=1e-4)
    assert results.mesh.node_ids[results.mesh.node_sets["FIRST"]].tolist() == [PART.node_ids[0]]


@pytest.mark.parametrize(("layer_angle", "is_local"), [(0, False), (45, True)])
def test_a_shell181_has_axes_at_each_corner_and_an_angle_for_its_layer(tmp_path, layer_angle, is_local):
    plate = Part("S4", (1, 1))
    frame = [{ansys.STRESS: ALONG_X[:8], ansys.EULER: [30, 0, 0] * 4 + [layer_angle]}]
    results, said = read(ansys.write_rst(tmp_path / "a.rst", plate, [frame], routines=[181]))
    assert results.sites.local_axes.all() == is_local == ("local axes" in said)
    if not is_local:
        np.testing.assert_allclose(results.stress[:, 0], np.tile(AT_30_DEGREES, (8, 1)), atol=1e-4)


@pytest.mark.parametrize(("materials", "shared"), [([1, 1], 200), ([1, 2], 300)])
def test_ansys_s_stresses_are_averaged_within_one_material_only(tmp_path, materials, shared):
    frame = [{ansys.STRESS: scale * ALONG_X[:8]} for scale in (1, 3)]
    path = ansys.write_rst(tmp_path / "a.rst", PART, [frame], materials=materials)
    job = fepost.Job(results=path, material=STEEL, blocks=[fepost.Block(frames=[1], ratio=-1)])
    with warnings.catch_warnings(action="ignore"):
        nesf = fepost.run(job).to_meshio().point_data["findley_nesf"]
    np.testing.assert_allclose(nesf[np.intersect1d(*PART.rows)], shared / 400, rtol=2e-3)


def test_an_unknown_element_is_named_and_no_check_passes(tmp_path):
    path = ansys.write_rst(tmp_path / "a.rst", PART, [ansys.at_corners(PART, ALONG_X)], routines=[185, 272])
    assert "272" in read(path)[1]
    job = fepost.Job(
        results=path,
        material=STEEL,
        blocks=[fepost.Block(frames=[1], ratio=-1)],
        check=fepost.Check(min_safety_factor=1),
    )
    with warnings.catch_warnings(action="ignore"):
        assert not fepost.run(job).verdict.passed


def test_ansys_s_modes_are_no_frames_of_a_history(tmp_path):
    path = ansys.write_rst(tmp_path / "a.rst", PART, [ansys.at_corners(PART, own) for own in FRAMES], analysis=2)
    results, _ = read(path)
    assert not results.frames
    np.testing.assert_allclose(results.modes.frequencies, [1, 2])


def deck(folder, part, more=""):
    lines = [
        f"GRID,{label},,{x:.9f},{y:.9f},{z:.9f}" for label, (x, y, z) in zip(part.node_ids, part.points, strict=True)
    ]
    for label, nodes in zip(part.element_ids, part.node_ids[part.rows], strict=True):
        fields = [f"{own:>8}" for own in (label, 7, *nodes)]
        lines += ["CHEXA   " + "".join(fields[:8]) + "+", "+       " + "".join(fields[8:])]
    (folder / "mesh.inc").write_text("\n".join(lines) + "\n")
    (path := folder / "model.bdf").write_text(f"SOL 101\nCEND\nBEGIN BULK\nINCLUDE 'mesh.inc'\n{more}ENDDATA\n")
    return path


def test_a_deck_gives_the_mesh_and_the_axes_of_a_solid_s_stress(tmp_path):
    path = Op2().hexahedra(1, PART, ALONG_X, system=5).save(tmp_path / "a.op2")
    with pytest.raises(fepost.InputError, match="--mesh model"):
        fepost.read(path)
    results, _ = read(path, mesh=deck(tmp_path, PART, "CORD2R,5,,0.,0.,0.,0.,0.,1.\n,8.660254-1,.5,0.\n"))
    np.testing.assert_allclose(results.points, PART.points, atol=1e-6)
    np.testing.assert_allclose(results.stress[:, 0], np.tile(AT_30_DEGREES, (len(PART.points), 1)), atol=1e-4)
    assert "PID=7" in results.mesh.element_sets


@pytest.mark.parametrize("line_end", ["\r", "\r\n"])
def test_a_deck_may_have_any_line_ends(tmp_path, line_end):
    mesh = deck(tmp_path, PART)
    for file in (mesh, tmp_path / "mesh.inc"):
        file.write_text(file.read_text(), newline=line_end)
    results, _ = read(Op2().hexahedra(1, PART, ALONG_X).save(tmp_path / "a.op2"), mesh=mesh)
    np.testing.assert_allclose(results.points, PART.points, atol=1e-6)


def test_a_nastran_shell_has_its_stress_in_its_own_axes(tmp_path):
    plate, cos = Part("S4", (1, 1)), np.sqrt(3) / 2
    plate.points[plate.rows[0]] = np.array([[0, 0], [2, 0], [2, 1], [0, 1]]) @ [[cos, 0.5, 0], [-0.5, cos, 0]]
    row = [10 * plate.element_ids[0] + 1, -0.5, 40.0, *[0.0] * 6, 0.5, 100.0, *[0.0] * 6]
    results, _ = read(Op2().mesh(plate).stresses(1, 33, [row]).save(tmp_path / "a.op2"))
    job = fepost.Job(results=tmp_path / "a.op2", material=STEEL, blocks=[fepost.Block(frames=[1], ratio=-1)])
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(fepost.run(job).to_meshio().point_data["findley_nesf"], 100 / 400, rtol=2e-3)
    direction = results.stress[:, 0] / results.stress[:, 0, :2].sum(axis=1, keepdims=True)
    np.testing.assert_allclose(100 * direction, np.tile(AT_30_DEGREES, (len(direction), 1)), atol=1e-3)
