"""What every reader must do: give back a known history, and never pass a cut or damaged file for a whole one."""

import gzip
import warnings

import numpy as np
import pytest

import fepost
from fepost.readers.abaqus.deck import read_deck
from fepost.readers.table import FORMATS
from tests.support.cycles import matrices
from tests.support.elements import Part, linear_field
from tests.support.fil import Fil
from tests.support.frd import Frd
from tests.support.grids import grid_of, write_exodus, write_pvd, write_vtkhdf, write_xdmf
from tests.support.odb import bulk, export, write_odb
from tests.support.tables import abaqus_dat, calculix_dat, csv_report, report

PART, SCALES = Part("C3D8", (2, 1, 1)), (1.0, -0.5)
FRAMES = [scale * linear_field("C3D8", PART.points) for scale in SCALES]


def frd(path, form):
    elements = {e: (1, list(PART.node_ids[row])) for e, row in zip(PART.element_ids, PART.rows, strict=True)}
    file = Frd(dict(zip(PART.node_ids, PART.points, strict=True)), elements, form)
    for frame in FRAMES:
        file.block(dict(zip(PART.node_ids, frame, strict=True)))
    return file.save(path)


def fil(path, form):
    return Fil(PART).increment(1, 1, 1, PART.samples()).increment(1, 2, 2, PART.samples(scale=-0.5)).save(path, form)


def text(path, content):
    path.write_text(content)
    return path


def vtk(path, mesh, **options):
    grid_of(mesh, {"stress": FRAMES[0]}).save(path, **options)
    return path


WRITERS = {
    "frd": lambda path, mesh: frd(path, 1),
    "frd binary": lambda path, mesh: frd(path, 3),
    "fil": lambda path, mesh: fil(path, "ascii"),
    "fil binary": lambda path, mesh: fil(path, "binary"),
    "odb export": lambda path, mesh: export(
        write_odb(path, {"A-1": PART}, [("S", "TIME", [[bulk(PART, PART.samples(scale=k))] for k in SCALES])])
    ),
    "table: report": lambda path, mesh: text(
        path, "".join(report("C3D8", PART.samples("nodes", k), frame=str(k)) for k in SCALES)
    ),
    "table: report of points": lambda path, mesh: text(
        path, "".join(report("C3D8", PART.samples(scale=k), "points", str(k)) for k in SCALES)
    ),
    "table: csv": lambda path, mesh: text(path, csv_report("C3D8", [PART.samples("nodes", k) for k in SCALES])),
    "table: abaqus dat": lambda path, mesh: text(
        path, abaqus_dat("C3D8", [(1, "STATIC", PART.samples(scale=k)) for k in SCALES])
    ),
    "table: calculix dat": lambda path, mesh: text(path, calculix_dat([PART.samples(scale=k) for k in SCALES])),
    "vtu": lambda path, mesh: vtk(path.with_suffix(".vtu"), mesh),
    "vtk": lambda path, mesh: vtk(path.with_suffix(".vtk"), mesh),
    "vtk ascii": lambda path, mesh: vtk(path.with_suffix(".vtk"), mesh, binary=False),
    "pvd": lambda path, mesh: write_pvd(path, mesh, FRAMES),
    "vtkhdf": lambda path, mesh: write_vtkhdf(path, mesh, FRAMES),
    "xdmf": lambda path, mesh: write_xdmf(path, mesh, [matrices(frame) for frame in FRAMES]),
    "xdmf inline": lambda path, mesh: write_xdmf(path, mesh, [matrices(frame) for frame in FRAMES], "XML"),
    "exodus": lambda path, mesh: write_exodus(path, mesh, FRAMES),
    "exodus netcdf-4": lambda path, mesh: write_exodus(path, mesh, FRAMES, netcdf4=True),
}


class Case:
    def __init__(self, name, folder):
        self.deck = text(folder / "job.inp", PART.deck())
        self.content = WRITERS[name](folder / "written", read_deck(self.deck).mesh).read_bytes()
        self.mesh, self.folder, self.reads = self.deck if name.startswith("table") else None, folder, 0
        self.frames = 1 if name in ("vtu", "vtk", "vtk ascii") else 2

    def read(self, content):
        """Under a name that says nothing of the format."""
        self.reads += 1
        (path := self.folder / f"résultat {self.reads}").write_bytes(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fepost.InputWarning)
            try:
                return fepost.read(path, mesh=self.mesh)
            except fepost.InputError as error:
                assert str(path) in str(error) and "\n" not in str(error)
                return None

    def check(self, results):
        np.testing.assert_allclose(results.points, PART.points, atol=1e-5)
        np.testing.assert_allclose(results.stress, np.stack(FRAMES, axis=1)[:, : len(results.frames)], atol=2e-3)


@pytest.fixture(params=WRITERS)
def case(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Case(request.param, tmp_path)


def test_every_format_has_a_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    contents = [Case(name, tmp_path).content for name in WRITERS]
    assert {next(known.name for known in FORMATS if known.recognises(c)) for c in contents} == {
        known.name for known in FORMATS
    }


def test_the_history_comes_back_plain_and_gzipped(case):
    for content in (case.content, gzip.compress(case.content)):
        results = case.read(content)
        assert len(results.frames) == case.frames
        case.check(results)


def test_a_cut_anywhere_gives_a_clear_error_or_whole_frames(case, capfd):
    capfd.readouterr()
    size = len(case.content)
    line_ends = {at + 1 for at in range(size) if case.content[at] == 10}
    for length in sorted({*range(0, size, size // 1500 + 1), *range(max(size - 200, 0), size), *line_ends}):
        if results := case.read(case.content[:length]):
            case.check(results)
    assert capfd.readouterr() == ("", "")


def test_a_damaged_byte_gives_results_or_a_clear_error(case):
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(200):
        damaged = bytearray(case.content)
        damaged[rng.integers(len(damaged))] = rng.choice(list(b"\0\n 9-Ex"))
        outcomes.append(case.read(damaged))
    assert None in outcomes
