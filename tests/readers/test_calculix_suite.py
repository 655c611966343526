"""CalculiX's own test decks, solved by the real solver and read twice. `pytest --all-decks` takes all of them."""

import gzip
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
import pyvista_frd

import fepost
from fepost.output.vtu import mesh_grid
from tests.support.frd import stress_blocks
from tests.support.places import require, solve

SUITE = Path("/usr/share/doc/calculix-ccx-test/examples/test")

VARIED = {
    "beam8p": "hex8",
    "beam20p": "hex20",
    "beam10p": "tet10",
    "c3d15": "wedge15",
    "c3d6": "wedge6",
    "planestress": "quad8",
    "axial": "quad8",
    "shell1": "hex20",
    "shell3": "hex20",  # a composite
    "b31": "hex8",
    "beamdy1": "hex20",
    "beamnldy": "hex20",
    "contact1": "hex8",
    "beamf": "hex20",  # modes only
    "segment": "modes are complex.*the whole part",
    "beamb": "of a buckling step",
    "beamdy8": "hex20",  # modes and a frequency response
}


REFUSED = {
    "modelchel": "OUTPUT ALL",  # its mesh lacks the elements that the second step adds
    "cou2d_h": "0 follow|no stresses|ends inside",  # heat transfer: a STRESS header with no records
    "couette2": "0 follow|no stresses|ends inside",
}

# In binary form, pyvista-frd-reader loses frames of periodic responses and layers of composite shells.
BEYOND_THE_OTHER_READER = {"beamdy11", "beamdy12", "beamdy13", "shell3", "concretebeam"}


def pytest_generate_tests(metafunc):
    if metafunc.config.getoption("--all-decks"):
        names = sorted(path.name.split(".inp")[0] for path in SUITE.glob("*.inp*"))
        metafunc.parametrize(("name", "form"), [(n, f) for n in names for f in ("shipped", "ascii", "binary")])
    else:
        metafunc.parametrize(("name", "form"), [(n, f) for n in VARIED for f in ("ascii", "binary")])


def unpacked(path):
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode("latin-1")


def asking_for_stress(deck, form):
    """Few of the decks write stresses as they are shipped."""
    if form == "shipped":
        return deck
    deck = re.sub(r"(?im)^(\*END ?STEP)", r"*EL FILE\nS\n\1", deck)
    if form == "binary":
        for old, new in (("NODE", "NODE"), ("EL", "ELEMENT"), ("CONTACT", "CONTACT")):
            deck = re.sub(rf"(?im)^\*{old} ?FILE", f"*{new} OUTPUT", deck)
    return deck


def assert_holds(results, stresses, blocks):
    """The arrays (nodes, frames, 6) hold the file's blocks in turn, with NaN at nodes that are in no element."""
    frames = [stress[:, frame] for stress in stresses for frame in range(stress.shape[1])]
    in_element = np.isin(np.arange(len(results.points)), results.mesh.connectivity)
    rows = {label: row for row, label in enumerate(results.node_ids)}
    for found, (*_, labels, values) in zip(frames, blocks, strict=True):
        expected = np.full((len(rows), 6), np.nan)
        expected[[rows[label] for label in labels]] = values
        expected[~in_element] = np.nan
        np.testing.assert_allclose(found, expected, rtol=1e-15)


@pytest.mark.solver
def test_a_solved_deck_gives_the_stresses_of_an_independent_reading_or_a_true_refusal(name, form, tmp_path, request):
    require(SUITE.is_dir(), "needs CalculiX's test decks: apt-get install calculix-ccx-test")
    for path in SUITE.glob(f"{name}.*"):
        (tmp_path / path.name.removesuffix(".gz")).write_text(unpacked(path), encoding="latin-1")
    deck = asking_for_stress((tmp_path / f"{name}.inp").read_text(encoding="latin-1"), form)
    whole_suite = request.config.getoption("--all-decks")
    try:
        status, path = solve(tmp_path, deck, name, seconds=10 if whole_suite else 120)
    except subprocess.TimeoutExpired:
        require(False, "the deck takes too long")
    require(status == 0 and path.exists(), "CalculiX cannot solve the deck")

    if name in REFUSED:
        with pytest.raises(fepost.InputError, match=REFUSED[name]):
            fepost.read(path)
        request.node.user_properties.append(("outcome", "refused"))
        return

    content = path.read_bytes()
    harmonic = {
        int(s) for s in re.findall(rb"    1PSTEP.{38}(.{12}).*\n(?:    1P.*\n)*  100C.*\n -4  STRESSI", content)
    }
    states = [block for block in stress_blocks(content) if block[2] in (0, 1) and block[0] not in harmonic]
    filled = [block for block in stress_blocks(content) if len(block[3])]
    modes = [block for block in filled if block[2] == 2 and block[0] not in harmonic]
    lines = [block for block in filled if block[2] != 2 and block[0] in harmonic]
    if not any(len(block[3]) for block in states) and not modes and not lines:
        with pytest.raises(
            fepost.InputError, match=VARIED.get(name) if form != "shipped" and name in VARIED else None
        ) as e:
            fepost.read(path)
        assert re.search("no stresses|is empty", str(e.value))
        request.node.user_properties.append(("outcome", "refused"))
        return

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = fepost.read(path)
        reader = pyvista_frd.FRDReader(path)
    request.node.user_properties.append(("outcome", "read"))
    if name in VARIED and form != "shipped":
        assert VARIED[name] in [shape.name for shape, _ in results.mesh.groups()]
    assert [(frame.step, frame.time) for frame in results.frames] == [block[:2] for block in states]
    assert_holds(results, [results.stress], states)
    assert_holds(results, [results.modes.stress] if results.modes else [], modes)
    assert_holds(results, [response.stress.real for response in results.responses], lines)

    if form == "binary" and name in BEYOND_THE_OTHER_READER:
        return
    times = [block[1] for block in stress_blocks(content)]
    for frame, (_, time, *_) in enumerate(states):
        if times.count(time) == 1 and frame in (0, len(states) - 1):  # the other reader keeps one frame per time
            reader.set_active_time_value(time)
            stressed = ~np.isnan(results.stress[:, frame, 0])
            np.testing.assert_allclose(results.stress[stressed, frame], reader.read()["STRESS"][stressed], rtol=1e-15)
    theirs, ours = reader.read(), mesh_grid(results.mesh)
    np.testing.assert_array_equal(ours["node_id"], theirs["original_node_ids"])
    np.testing.assert_allclose(ours.points, theirs.points, rtol=1e-15)
    np.testing.assert_array_equal(ours.celltypes, theirs.celltypes)
    np.testing.assert_array_equal(ours.cells, theirs.cells)
