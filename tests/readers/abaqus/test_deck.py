import gzip

import numpy as np
import pytest

import fepost
from fepost.mesh.sets import members
from fepost.readers.abaqus.deck import read_deck
from tests.support.elements import Part

ASSEMBLY = """*Heading
 two plates, 1
** a comment
*PART, NAME="Thin plate"
*include, input=Mesh Files/NODES.inp
*eLeMeNt, type=cps4,
 elset=All
1, 1, 2,
** between the lines of an element
 3, 4
*Element, type=SPRING1, elset=Springs
9, 1
*Nset, nset=Edge, generate
1, 4, 3
*Solid Section, elset=ALL, material=Steel
2.,
*End Part
*Assembly, name=Assembly
*Instance, name=A, part="Thin plate"
*End Instance
*Instance, name=B, part="thin plate"
10., 0., 0.
10., 1., 0., 10., 1., 1., 90.
*End Instance
*Node
1, 7., 7., 7.
*Nset, nset=Tips, instance=B
2, 3,
*Nset, nset=Tips, instance=A
2
*Nset, nset=Mixed
A.Edge, b.1, Tips
*Nset, nset=OfB, elset=B.All
*End Assembly
"""
NODES = "*Node\n1\n2, 2.D0, 0.\n 3,2,1,,0,0,1\n\n4, 0., 1., 0.\n"


@pytest.fixture
def deck(tmp_path):
    (tmp_path / "Mesh Files").mkdir()
    (tmp_path / "Mesh Files" / "nodes.inp").write_text(NODES)
    return tmp_path / "job.inp"


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda t: t.replace("\n", "\r\n").encode("utf-16"),
        lambda t: gzip.compress(t.upper().replace("MESH FILES", "Mesh Files").encode()),
    ],
)
def test_an_assembly(deck, save):
    deck.write_bytes(save(ASSEMBLY))
    mesh = read_deck(deck).mesh
    assert [mesh.node_name(row) for row in (0, 5, 8)] == ["node A.1", "node B.2", "node 1"]
    np.testing.assert_allclose(mesh.points[:4, :2], [(0, 0), (2, 0), (2, 1), (0, 1)])
    np.testing.assert_allclose(mesh.points[4:8, :2], [(11, 1), (11, 3), (10, 3), (10, 1)], atol=1e-14)
    assert list(mesh.connectivity) == list(range(8))
    found = {
        name: list(np.flatnonzero(members(mesh, [name]).nodes)) for name in ("a.edge", "edge", "tips", "mixed", "ofb")
    }
    assert found == {
        "a.edge": [0, 3],
        "edge": [0, 3, 4, 7],
        "tips": [1, 5, 6],
        "mixed": [0, 1, 3, 4, 5, 6],
        "ofb": [4, 5, 6, 7],
    }
    assert list(members(mesh, ["B"]).elements) == [False, True]


def test_a_name_that_both_the_assembly_and_a_part_use_must_be_qualified(deck):
    deck.write_text(ASSEMBLY.replace("Tips", "Edge"))
    mesh = read_deck(deck).mesh
    with pytest.raises(fepost.InputError, match=r"ASSEMBLY\.EDGE or A\.EDGE"):
        members(mesh, ["edge"])
    assert list(np.flatnonzero(members(mesh, ["Assembly.Edge"]).nodes)) == [1, 5, 6]


@pytest.mark.parametrize("kind", ["C3D10", "C3D15", "C3D20R", "CAX8R", "STRI65"])
def test_elements_keep_their_nodes(kind, deck):
    part = Part(kind)
    deck.write_text(part.deck())
    mesh = read_deck(deck).mesh
    np.testing.assert_allclose(mesh.points[mesh.connectivity], part.points[part.rows.ravel()])


def test_local_systems_data_in_another_file_and_a_three_node_beam(deck):
    deck.with_name("data.txt").write_text("3, 2., 90., 0.")
    deck.write_text(
        "*System\n1,1,0, 1,2,0\n0,1,0\n*Node\n1, 1., 0., 0.\n*System\n*Node\n2, 5.\n"
        "*Node, system=C, input=data.txt\n*Element, type=B32\n1, 1, 2, 3\n"
    )
    mesh = read_deck(deck).mesh
    np.testing.assert_allclose(mesh.points, [(1, 2, 0), (5, 0, 0), (0, 2, 0)], atol=1e-14)
    assert list(mesh.connectivity) == [0, 2, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Mesh Files/NODES.inp", "job.inp", "line 5, .*includes itself"),
        ("NODES.inp", "absent.inp", "line 5, .*does not exist"),
        (" 3, 4", " 3", "line 6, .*4 node labels"),
        (" 3, 4", " 3, 8", "element A.1 uses node 8"),
        ("10., 0., 0.", "<shift>, 0., 0.", "is not a number"),
        ("1, 4, 3", "4, 1, 1", "GENERATE"),
        ("A.Edge", "A.Egde", "set A.EGDE is not defined"),
        ('B, part="thin plate"', "B, part=Bolt", "BOLT is not defined"),
        ("*End Part\n", "", "no .END PART"),
        ("*End Assembly", "*Ngen\n1, 5", "does not generate"),
        ("cps4", "R3D4", "only R3D4"),
    ],
)
def test_a_fault_is_named(deck, old, new, message):
    deck.write_text(ASSEMBLY.replace(old, new))
    with pytest.raises(fepost.InputError, match=rf"job\.inp.*{message}"):
        read_deck(deck)
