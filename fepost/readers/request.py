"""What the user says about how to read the results, and what a reader gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fepost.errors import InputError, Keyed, located
from fepost.files.paths import PathLike, as_path
from fepost.mesh.results import Results
from fepost.readers.abaqus.deck import read_deck
from fepost.readers.grids.gmsh import is_gmsh, read_gmsh_mesh
from fepost.readers.model import Model
from fepost.readers.names import stated_components
from fepost.readers.nastran.bdf import is_bulk, read_bulk
from fepost.readers.nastran.bulk import Bulk
from fepost.readers.source import map_file

OPTIONS = ("mesh", "field", "order", "columns", "element_type", "components")


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Keyed):
    mesh: PathLike | None = None
    """The input deck: the mesh for tables, and sets and materials for .frd and .fil files."""
    field: str | None = None
    """The stress array of a VTK, XDMF or Exodus file, or the block of an .frd file."""
    order: str | Sequence[str] | None = None
    """That array's components, such as "xx,yy,zz,xy,xz,yz"."""
    columns: str | Sequence[str] | None = None
    """The columns of a table that has no header, such as "node,S11,S22,S33,S12,S13,S23"."""
    element_type: str | None = None
    """For a table without a mesh: an Abaqus type such as CAX4, which says what components are zero."""
    components: str | Sequence[str] | None = None
    """The file's own names for xx, yy, zz, xy, yz and xz, in that order. 0 stands for one that is zero."""

    def __post_init__(self) -> None:
        if self.mesh is not None:
            as_path("mesh", self.mesh)
        for key in OPTIONS[1:]:
            value = getattr(self, key)
            listed = key in ("order", "columns", "components") and isinstance(value, list | tuple)
            if value is not None and not all(isinstance(item, str) for item in (value if listed else [value])):
                raise InputError(f"{key} must be text in quotes, not {value!r}.")
        stated_components(self.components)
        if self.components is not None and self.order is not None:
            raise InputError("components and order exclude each other. Keep one.")


@dataclass(frozen=True)
class Request:
    options: ReadOptions
    apart: Sequence[Sequence[str]] = ()
    """Groups of sets that have a material of their own, so that stresses are not averaged across their boundary."""
    strains: bool = False
    """Whether the tensors of strain are read too."""
    scalars: tuple[str, ...] = ()
    """The names of further scalar fields to read, if the file has them. They are kept under `named_field`."""
    dynamics: bool = False
    """Whether modes and frequency responses are read too."""

    @cached_property
    def bulk(self) -> Bulk | None:
        """The mesh, if it is a Nastran deck."""
        path = None if self.options.mesh is None else as_path("mesh", self.options.mesh)
        return read_bulk(path) if path and is_bulk(map_file(path)) else None

    @cached_property
    def deck(self) -> Model | None:
        if self.options.mesh is None:
            return None
        path = as_path("mesh", self.options.mesh)
        if self.bulk:
            with located(path):
                return self.bulk.model
        return read_gmsh_mesh(path, content) if is_gmsh(content := map_file(path)) else read_deck(path)


class Reading(NamedTuple):
    results: Results
    """The whole frames: at least one. The caller puts the file's name in front of the warnings."""
    fault: str | None = None
    """If the file is unusable after those frames: its name, the place and the cause."""
