import gzip
import math
import warnings

import numpy as np
import pytest

import fepost
from fepost.mesh.shapes import SHAPES
from fepost.output.vtu import mesh_grid
from tests.support.frd import CUBE_NODES, NAMES, Frd, three_digits, two_digits
from tests.support.places import MESHES

VALUES = np.array([[1.5, -2.25, 3e5, -4e-5, 0, 6.125], [-1e30, -2e-30, -3, 4, 5, -6]])
FORMS = {
    "long": {},
    "short": {"form": 0},
    "binary": {"form": 2},
    "double": {"form": 3},
    "three-digit exponents": {"number": three_digits},
    "short with three-digit exponents": {"form": 0, "number": three_digits},
    "fortran": {"number": lambda value: two_digits(value).replace("E", "D")},
    "no spaces": {"number": lambda value: f"{value:.{5 if value < 0 else 6}E}"},
}


def refusal(path):
    with pytest.raises(fepost.InputError) as error:
        fepost.read(path)
    assert str(error.value).startswith(str(path))
    return str(error.value)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_results(form, tmp_path):
    rows = [{node: values * (k + 1) for k, node in enumerate(CUBE_NODES)} for values in VALUES]
    path = Frd(**FORMS[form]).block(rows[0]).block(rows[1], increment=2).save(tmp_path / "cube.frd")
    results = fepost.read(path)
    assert list(results.node_ids) == list(CUBE_NODES)
    np.testing.assert_array_equal(results.points, list(CUBE_NODES.values()))
    assert [(f.step, f.increment, f.time) for f in results.frames] == [(1, 1, 1.0), (1, 2, 1.0)]
    np.testing.assert_allclose(results.stress, np.arange(1, 9)[:, None, None] * VALUES, rtol=1e-7)


def test_exponents_beyond_99_with_and_without_their_letter(tmp_path):
    texts = ["1.50000E-101", "-2.50000-102", " 3.50000-103", "-4.50000E-104", "5.50000E+105", " 6.50000+106"]
    frd = Frd()
    frd.number = str
    results = fepost.read(frd.uniform([texts]).save(tmp_path / "a.frd"))
    assert results.stress[0, 0] == pytest.approx(
        [1.5e-101, -2.5e-102, 3.5e-103, -4.5e-104, 5.5e105, 6.5e106], rel=1e-14, abs=0
    )


@pytest.mark.parametrize("change", [lambda b: b.replace(b"\n", b"\r\n"), gzip.compress, bytes.rstrip])
def test_windows_line_ends_gzip_and_no_last_line_end(change, tmp_path):
    path = Frd().uniform(VALUES).save(tmp_path / "résultat [1].txt")
    path.write_bytes(change(path.read_bytes()))
    np.testing.assert_allclose(fepost.read(path).stress[3], VALUES)


def test_components_are_found_by_name(tmp_path):
    path = Frd().block(dict.fromkeys(CUBE_NODES, range(6)), components=(*NAMES[:4], "SXZ", "SYZ")).save(tmp_path / "a")
    assert list(fepost.read(path).stress[0, 0]) == [0, 1, 2, 3, 5, 4]


@pytest.mark.parametrize("form", [0, 1, 2])
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        *enumerate(
            ["hex8", "wedge6", "tet4", "hex20", "wedge15", "tet10", "tri3", "tri6", "quad4", "quad8", "line2", "line3"],
            1,
        ),
        (15, "pyramid5"),
        (16, "pyramid13"),
    ],
)
def test_each_element_type_has_its_true_size_in_vtk(kind, name, form, tmp_path):
    """A midside node out of place, or a mirrored order, changes the size that VTK finds."""
    points = SHAPES[name].nodes
    if name in ("hex20", "wedge15"):  # the file has the upright edges before the top ones
        corners, ring = len(SHAPES[name].corners), len(SHAPES[name].corners) // 2
        points = np.vstack([points[: corners + ring], points[-ring:], points[corners + ring : -ring]])
    labels = [1000 * k + 7 for k in range(len(points))]
    frd = Frd(dict(reversed(list(zip(labels, points, strict=True)))), {4: (kind, labels)}, form)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = fepost.read(frd.block(dict.fromkeys(labels, VALUES[0])).save(tmp_path / "a.frd"))
    sizes = mesh_grid(results.mesh).compute_cell_sizes()
    expected = {"hex": 1, "wedge": 1 / 2, "tet": 1 / 6, "pyramid": 4 / 3, "tri": 1 / 2, "quad": 1, "line": 1}
    assert sizes["Length"] + sizes["Area"] + sizes["Volume"] == pytest.approx(expected[name.rstrip("0123456789")])


def test_nodes_without_stress_or_without_an_element_are_nan_not_zero(tmp_path):
    frd = Frd(CUBE_NODES | {500: (9, 9, 9)})
    frd.block(dict.fromkeys([500, *CUBE_NODES], VALUES[0])).block(dict.fromkeys([89, 5], VALUES[0]))
    missing = np.isnan(fepost.read(frd.save(tmp_path / "a.frd")).stress).all(axis=2)
    assert missing.T.tolist() == [[False] * 8 + [True], [node not in (5, 89) for node in CUBE_NODES] + [True]]


@pytest.mark.parametrize(("analysis", "said"), [(2, "frequency"), (4, "buckling")])
def test_mode_shapes_stay_out_of_the_history(analysis, said, tmp_path):
    frd = Frd().uniform(VALUES[:1]).block(dict.fromkeys(CUBE_NODES, VALUES[1]), step=2, analysis=analysis)
    with pytest.warns(fepost.InputWarning, match=f"left out 1 stress block of a {said} step"):
        results = fepost.read(frd.save(tmp_path / "a.frd"))
    np.testing.assert_allclose(results.stress[0], VALUES[:1])


def test_several_periods_in_one_step_are_pointed_out(tmp_path):
    frd = Frd()
    for time in (0, 0.5, 0, 0.25):
        frd.block(dict.fromkeys(CUBE_NODES, VALUES[0]), time=time, analysis=1)
    with pytest.warns(fepost.InputWarning, match="step 1: time starts again"):
        fepost.read(frd.save(tmp_path / "a.frd"))


def test_a_load_step_without_stresses_is_pointed_out(tmp_path):
    frd = (
        Frd().uniform(VALUES).block(dict.fromkeys(CUBE_NODES, (0, 0, 0)), 3, name="DISP", components=("D1", "D2", "D3"))
    )
    with pytest.warns(fepost.InputWarning, match="step 3: no stresses"):
        fepost.read(frd.save(tmp_path / "a.frd"))


@pytest.mark.parametrize("form", range(4))
def test_a_file_cut_at_any_byte_is_refused(form, tmp_path):
    path = Frd(form=form).uniform(VALUES).save(tmp_path / "cut.frd")
    content = path.read_bytes().rstrip()
    messages = []
    for length in range(len(content)):
        cut = tmp_path / f"{length}.frd"
        cut.write_bytes(content[:length])
        messages.append(refusal(cut))
    assert "The last whole frame is 1 (step 1," in messages[-30]
    assert "The last whole frame is 2 (step 2," in messages[-1]


@pytest.mark.parametrize("form", range(4))
def test_a_damaged_byte_gives_results_or_an_input_error_and_nothing_else(form, tmp_path):
    content = Frd(form=form).uniform(VALUES).save(tmp_path / "a.frd").read_bytes()
    rng, refused = np.random.default_rng(form), 0
    for trial in range(600):
        damaged = bytearray(content)
        damaged[rng.integers(len(content))] = rng.choice(list(b"\0\xff\n 9-Ex"))
        (path := tmp_path / f"{trial}.frd").write_bytes(damaged)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", fepost.InputWarning)
                assert np.isfinite(fepost.read(path).stress).all()
        except fepost.InputError:
            refused += 1
    assert refused > 60


@pytest.mark.parametrize("form", [1, 2])
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_stress_that_is_not_a_number_is_refused_with_its_node_and_frame(form, value, tmp_path):
    frd = Frd(form=form).uniform(VALUES[:1]).block(dict.fromkeys(CUBE_NODES, VALUES[0]) | {13: [1, value, 1, 1, 1, 1]})
    message = refusal(frd.save(tmp_path / "a.frd"))
    assert "node 13 has NaN or an infinite value in the stresses of frame 2" in message
    assert (", line 47:" if form == 1 else ", byte ") in message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"         7    1", b"         7   13", "line 14: element 7 has the unknown type 13"),
        (b"55        89\n", b"55        90\n", "element 7 uses node 90, which is not defined"),
        (b" -1         5 1.00000E+00", b" -1         3 1.00000E+00", "defines node 3 twice"),
        (b" -1         5 1.5", b" -1         3 1.5", "name node 3 twice"),
        (b" -1         5 1.5", b" -1         6 1.5", "name node 6, which is not in the mesh"),
        (b"E+00           8", b"E+00  9999999999", "promises 9999999999 records, but 8 follow"),
        (b"SYZ ", b"MISES", "not the six of a tensor"),
        (b"STRESS      6    1", b"STRESS      6    2", "per material"),
        (b" -3\n    1PSTEP                         2", b"    1PSTEP", "runs into the next block"),
        (b" 9999\n", b" 9999\n    1C\n", "two files were joined"),
        (b"STRESS", b"TOSTRA", 'has no stresses. Add "*EL FILE"'),
    ],
)
def test_a_fault_is_named(old, new, message, tmp_path):
    path = Frd().uniform(VALUES).save(tmp_path / "a.frd")
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))
    assert message in refusal(path)


def test_what_the_solver_leaves_when_it_stops_before_any_result():
    assert "stopped early" in refusal(MESHES / "solver_aborted.frd.gz")


def test_several_files_make_one_history_in_natural_order(tmp_path):
    for number in (10, 2, 1):
        Frd().uniform([[number] * 6]).save(tmp_path / f"load{number}.frd")
    assert list(fepost.read(tmp_path / "load*.frd").stress[0, :, 0]) == [1, 2, 10]
    assert list(fepost.read([tmp_path / "load10.frd", tmp_path / "load1.frd"]).stress[0, :, 0]) == [10, 1]
    other = Frd(CUBE_NODES | {3: (0, 0, -0.1)}).uniform(VALUES).save(tmp_path / "other.frd")
    with pytest.raises(fepost.InputError, match="another mesh"):
        fepost.read([tmp_path / "load1.frd", other])


def test_a_file_without_a_mesh_takes_the_deck_s(tmp_path):
    content = Frd().uniform(VALUES).save(path := tmp_path / "a.frd").read_bytes()
    path.write_bytes(content[: content.index(b"    2C")] + content[content.index(b"    1PSTEP") :])
    assert "no mesh" in refusal(path)
    nodes = "".join(f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in CUBE_NODES.items())
    (tmp_path / "a.inp").write_text(f"*NODE\n{nodes}*ELEMENT, TYPE=C3D8\n1, {', '.join(map(str, CUBE_NODES))}\n")
    np.testing.assert_allclose(fepost.read(path, mesh=tmp_path / "a.inp").stress[5], VALUES)
