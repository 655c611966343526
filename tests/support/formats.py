"""One small, known history in every format of results."""

import warnings

import meshio
import numpy as np

import fepost
from fepost.readers.abaqus.deck import read_deck
from tests.support import ansys
from tests.support.cycles import matrices
from tests.support.elements import Part, linear_field
from tests.support.exchange import write_gmsh, write_med, write_vmap
from tests.support.fil import Fil
from tests.support.frd import Frd
from tests.support.grids import grid_of, write_exodus, write_pvd, write_vtkhdf, write_xdmf
from tests.support.nastran import write_h5, write_op2
from tests.support.odb import bulk, export, write_odb
from tests.support.tables import abaqus_dat, ansys_listing, calculix_dat, csv_report, report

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


def rst(path, form):
    return ansys.write_rst(path, PART, [ansys.at_corners(PART, frame) for frame in FRAMES], form=form)


def text(path, content):
    path.write_text(content)
    return path


def vtk(path, mesh, **options):
    grid_of(mesh, {"stress": FRAMES[0]}).save(path, **options)
    return path


def vtu(path, mesh, mode, compressed=False):
    """With its data as text, or appended as raw bytes."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid_of(mesh, {"stress": FRAMES[0]}))
    writer.SetFileName(str(path))
    writer.SetEncodeAppendedData(False)
    getattr(writer, f"SetDataModeTo{mode}")()
    getattr(writer, f"SetCompressorTypeTo{'ZLib' if compressed else 'None'}")()
    writer.Write()
    return path


def old_vtk(path, mesh, binary):
    meshio.vtk.write(
        path, meshio.Mesh(mesh.points, {"hexahedron": PART.rows}, {"stress": FRAMES[0]}), "4.2", binary=binary
    )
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
    "table: ansys": lambda path, mesh: text(path, ansys_listing([PART.samples("nodes", k) for k in SCALES])),
    "vtu": lambda path, mesh: vtk(path.with_suffix(".vtu"), mesh),
    "vtu ascii": lambda path, mesh: vtu(path, mesh, "Ascii"),
    "vtu raw": lambda path, mesh: vtu(path, mesh, "Appended"),
    "vtu raw zlib": lambda path, mesh: vtu(path, mesh, "Appended", compressed=True),
    "vtk 4.2": lambda path, mesh: old_vtk(path, mesh, binary=True),
    "vtk 4.2 ascii": lambda path, mesh: old_vtk(path, mesh, binary=False),
    "vtk": lambda path, mesh: vtk(path.with_suffix(".vtk"), mesh),
    "vtk ascii": lambda path, mesh: vtk(path.with_suffix(".vtk"), mesh, binary=False),
    "pvd": lambda path, mesh: write_pvd(path, mesh, FRAMES),
    "vtkhdf": lambda path, mesh: write_vtkhdf(path, mesh, FRAMES),
    "xdmf": lambda path, mesh: write_xdmf(path, mesh, [matrices(frame) for frame in FRAMES]),
    "xdmf inline": lambda path, mesh: write_xdmf(path, mesh, [matrices(frame) for frame in FRAMES], "XML"),
    "exodus": lambda path, mesh: write_exodus(path, mesh, FRAMES),
    "exodus netcdf-4": lambda path, mesh: write_exodus(path, mesh, FRAMES, netcdf4=True),
    "rst": lambda path, mesh: rst(path, 0),
    "rst sparse": lambda path, mesh: rst(path, ansys.WINDOWS),
    "rst zlib": lambda path, mesh: rst(path, ansys.ZLIB),
    "op2": lambda path, mesh: write_op2(path, PART, FRAMES),
    "op2 64 bits": lambda path, mesh: write_op2(path, PART, FRAMES, 8, ">"),
    "nastran h5": lambda path, mesh: write_h5(path, PART, FRAMES),
    "med": lambda path, mesh: write_med(path, PART, FRAMES),
    "med at Gauss points": lambda path, mesh: write_med(path, PART, FRAMES, "ELGA"),
    "med at nodes": lambda path, mesh: write_med(path, PART, FRAMES, "NOEU"),
    "vmap": lambda path, mesh: write_vmap(path, PART, FRAMES),
    "gmsh ascii": lambda path, mesh: write_gmsh(path, PART, FRAMES),
    "gmsh 2.2 binary": lambda path, mesh: write_gmsh(path, PART, FRAMES, "2.2", binary=True),
}


class Case:
    def __init__(self, name, folder):
        self.name, self.deck = name, text(folder / "job.inp", PART.deck())
        self.content = WRITERS[name](folder / "written", read_deck(self.deck).mesh).read_bytes()
        self.mesh, self.folder, self.reads = self.deck if name.startswith("table") else None, folder, 0
        self.frames = 1 if name.split()[0] in ("vtu", "vtk") else 2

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
