"""What the parsers of text files give, and the way from there to Results."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError, located
from fepost.files.sizes import TEXT
from fepost.mesh.results import Frame, Results
from fepost.notices import Notice
from fepost.readers.assembly import assemble
from fepost.readers.kinds import kind_of
from fepost.readers.notes import perturbation_notices
from fepost.readers.request import Reading, Request
from fepost.readers.samples import SampledFrame, Samples, Strains
from fepost.readers.scalars import Scalars
from fepost.readers.source import Content, text_of
from fepost.readers.weak_elements import inner_section_notices


@dataclass
class Listing:
    frames: dict[Hashable, SampledFrame] = field(default_factory=dict)
    notes: list[Notice] = field(default_factory=list)
    expanded: bool = False
    """From CalculiX, which prints the points of shells, beams and plane elements as those of solids."""
    printed: dict[Hashable, set[str]] = field(default_factory=dict)
    """By the key of a frame: the regions of its tables from which rows of zeros were left out."""
    scalars: dict[Hashable, list[Scalars]] = field(default_factory=dict)
    strains: dict[Hashable, Strains] = field(default_factory=dict)
    """These two are by the key of a frame."""
    open_ended: bool = False
    """Nothing shows that the last table is whole."""
    fault: str | None = None
    """Why the history breaks off after these frames."""

    def add_scalars(self, key: Hashable, tables: Iterable[Scalars]) -> None:
        self.scalars.setdefault(key, []).extend(tables)

    def add_strain(self, key: Hashable, name: str, table: Samples) -> None:
        if len(table.stress):
            self.strains.setdefault(key, {}).setdefault(name, []).append(table)

    def add(self, key: Hashable, frame: Frame, table: Samples) -> None:
        """Tables with the same key make one frame."""
        if len(table.stress):
            self.frames.setdefault(key, (frame, []))[1].append(table)


def table_reader(parse: Callable[[str, Request], Listing]) -> Callable[[Path, Content, Request], Reading]:
    def read(path: Path, content: Content, request: Request) -> Reading:
        text, deck = text_of(content, path, TEXT), request.deck
        with located(path):
            listing = parse(text, request)
            frames = list(listing.frames.values())
            if not any(tables for _, tables in frames):
                cause = "".join(f"{note} " for note in listing.notes)
                raise InputError(
                    f'{cause}it has no table of stresses. Ask for all components of "S", and write it again.'
                )
            printed = [listing.printed.get(key, set()) for key in listing.frames]
            scalars = [listing.scalars.get(key, []) for key in listing.frames]
            strains = [listing.strains.get(key, {}) for key in listing.frames]
            results = assemble(
                frames, deck, request.apart, _components(request), listing.expanded, printed, scalars, strains
            )
            if listing.open_ended:
                _check_end(frames, results)
        listing.notes += inner_section_notices(text)
        notices = *dict.fromkeys(listing.notes), *perturbation_notices(results.frames), *results.notices
        results = replace(results, notices=notices)
        return Reading(results, listing.fault and f"{path}: {listing.fault}")

    return read


def _components(request: Request) -> Sequence[int]:
    name = request.options.element_type
    if name is None:
        return range(6)
    if (kind := kind_of(name)) is None:
        raise InputError(f'unknown element_type "{name}". Give an Abaqus type, such as CPS4, CPE4, CAX4, S4R or T3D2.')
    return kind.components


def _check_end(frames: list[SampledFrame], results: Results) -> None:
    """A file cut at the end of a line shows only by what it lacks: rows of an earlier frame, or of the mesh."""
    sizes = [sum(len(table.stress) for table in tables) for _, tables in frames[-2:]]
    if sizes[-1] < sizes[0]:
        raise InputError(
            f"it ends inside frame {len(frames)}, which has {sizes[-1]} of {sizes[0]} rows. The last whole frame is "
            f"{len(frames) - 1}. Write or copy it again."
        )
    mesh, stressed = results.mesh, np.zeros(len(results.mesh.points), bool)
    stressed[results.sites.nodes[~np.isnan(results.stress[:, -1, 0])]] = True
    expected = mesh.in_element()
    if mesh.node_instances is not None:
        expected &= np.isin(mesh.node_instances, mesh.node_instances[stressed])
    if (expected & ~stressed).any():
        raise InputError(
            f"it ends before it has a stress for {mesh.node_name(int((expected & ~stressed).argmax()))}, and may "
            "have been cut. Copy it again; if it is meant to cover only a part of the mesh, end it with a blank line."
        )


def ends_open(text: str) -> bool:
    """Whether the last line is a row, with no blank line after it."""
    lines = text[-2000:].split("\n")
    return bool((lines[-1] or "".join(lines[-2:-1])).strip()) or bool(lines[-1])
