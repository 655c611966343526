"""The speed of each reader, and two of them against other programs: python benchmarks/readers.py

Run it from the top of a clone with the test extra installed: it writes its files with the tests' writers.
"""

import contextlib
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import pybaqus
import pyvista_frd
from timing import best_times

import fepost
from fepost.readers.abaqus.deck import read_deck

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.support import grids, odb, tables
from tests.support.cycles import matrices
from tests.support.elements import Part, linear_field
from tests.support.fil import Fil
from tests.support.frd import Frd

CELLS, FRAMES = (20, 20, 16), 6


def write_all():
    """By format: the file, its deck if it needs one, and any files that belong to it."""
    part = Part("C3D8", CELLS)
    part.node_ids, part.element_ids = (part.node_ids - 10) // 3, (part.element_ids - 5) // 2
    at_points, nodal = part.samples(), [linear_field("C3D8", part.points) * (k + 1) for k in range(FRAMES)]
    deck = Path("job.inp")
    deck.write_text(part.deck())
    mesh, fil = read_deck(deck).mesh, Fil(part)
    fil.records = [record for record in fil.records if record[0] != 1922]
    for k in range(FRAMES):
        fil.increment(1, k + 1, k + 1, at_points)

    def frd(name, form):
        elements = {e: (1, list(part.node_ids[row])) for e, row in zip(part.element_ids, part.rows, strict=True)}
        file = Frd(dict(zip(part.node_ids, part.points, strict=True)), elements, form)
        for k, frame in enumerate(nodal * 4):
            file.block(dict(zip(part.node_ids, frame, strict=True)), step=k + 1, time=k + 1)
        return file.save(Path(name))

    def text(name, content):
        Path(name).write_text(content)
        return Path(name)

    frames = range(FRAMES)
    database = odb.write_odb(Path("a.odb"), {"A-1": part}, [("S", "TIME", [[odb.bulk(part, at_points)]] * FRAMES)])
    return {
        ".frd, ASCII": (frd("a.frd", 1), None),
        ".frd, binary": (frd("b.frd", 2), None),
        ".fil, ASCII": (fil.save(Path("a.fil")), None),
        ".fil, binary": (fil.save(Path("b.fil"), "binary"), None),
        ".odb export": (odb.export(database), None),
        "field report": (
            text("a.rpt", "".join(tables.report("C3D8", at_points, "points", f"{k}") for k in frames)),
            deck,
        ),
        "CSV report": (text("a.csv", tables.csv_report("C3D8", [at_points] * FRAMES, "points")), deck),
        "Abaqus .dat": (text("a.dat", tables.abaqus_dat("C3D8", [(1, "STATIC", at_points)] * FRAMES)), deck),
        "CalculiX .dat": (text("c.dat", tables.calculix_dat([at_points] * FRAMES)), deck),
        "PVD of VTU": (grids.write_pvd(Path("v.pvd"), mesh, nodal * 4), None),
        "VTKHDF": (grids.write_vtkhdf(Path("h.vtkhdf"), mesh, nodal * 4), None),
        "XDMF": (grids.write_xdmf(Path("x.xdmf"), mesh, [matrices(frame) for frame in nodal * 4]), None),
        "Exodus": (grids.write_exodus(Path("e.e"), mesh, nodal * 4), None),
    }


def all_frames(path):
    reader = pyvista_frd.FRDReader(path)
    for frame in range(reader.number_time_points):
        reader.set_active_time_point(frame)
        reader.read()


def main():
    files = write_all()
    print("format              MB    MB/s")
    for name, (path, deck) in (files | {".inp": (Path("job.inp"), None)}).items():
        others = {"PVD of VTU": "v_*.vtu", "XDMF": "x.h5"}
        size = sum(own.stat().st_size for own in [path, *Path().glob(others.get(name, "none"))]) / 1e6
        [time] = best_times(
            partial(read_deck, path) if name == ".inp" else partial(fepost.read, path, mesh=deck), rounds=3
        )
        print(f"{name:16}{size:6.1f}{size / time:8.0f}")
    for name, other, read in (
        (".fil, ASCII", "pybaqus", pybaqus.open_fil),
        (".frd, ASCII", "pyvista-frd-reader", all_frames),
    ):
        ours, theirs = best_times(partial(fepost.read, files[name][0]), partial(read, files[name][0]), rounds=1)
        print(f"{name}: {theirs / ours:.1f} times as fast as {other}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), warnings.catch_warnings(action="ignore"):
        main()
