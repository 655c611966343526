"""The tables that *EL PRINT writes to Abaqus's data file (.dat)."""

import re
import string
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError, located
from fepost.mesh.results import PLASTIC_STRAIN, TEMPERATURE, Frame, frame_kind
from fepost.notices import void
from fepost.readers.kinds import kind_of, left_out_notice
from fepost.readers.names import Component, components
from fepost.readers.notes import NO_STATES
from fepost.readers.request import Request
from fepost.readers.samples import ELEMENT_NODE, LOCAL, NODE, UNSTATED, Samples
from fepost.readers.strains import TO_TENSOR_SHEAR, strain_named
from fepost.readers.tables.listing import Listing
from fepost.readers.tables.rows import Piece, Role, labels_of, read_rows, roles_of, scalars_in, stress_of, with_zeros

# The echo of the input also describes each table, with "AT EVERY" or "WILL BE", and has no column names after it.
_EVENTS = re.compile(
    r"S T E P +(?P<step>\d{1,9}) +(?P<procedure>[A-Z].*)"
    r"|INCREMENT +(?P<increment>\d{1,9}) +SUMMARY"
    r"|TOTAL TIME COMPLETED +(?P<time>[\d.]+(?:E[-+]\d\d)?)"
    r"|(?P<perturbation>THIS IS A LINEAR PERTURBATION STEP)"
    r"|(?P<mode>E I G E N V A L U E +N U M B E R|AT FREQUENCY)"
    r"|THE FOLLOWING TABLE IS PRINTED(?P<title>(?:.+\n){1,4}?)\s*\n"
    r" *(?P<names>(?:ELEMENT|NODE) .*FOOT-.*)\n.*NOTE.*\n\s*?\n"
)
_MAP_ROW = re.compile(r"(?m)^ +(\d{1,10}) +(\d{1,10}) +(\S.*?) *$")
_STRAY_TABLE = re.compile(r"S11 +S22.*\n(?:.*\n){0,3} +\d+ .*\d\.")
_ZERO = "ALL VALUES IN THIS TABLE ARE ZERO"


def is_abaqus_dat(start: str) -> bool:
    return re.search(r"(?i)abaqus.*Date \d\d-|THE FOLLOWING TABLE IS PRINTED|S T E P +\d", start) is not None


def parse_abaqus_dat(text: str, request: Request) -> Listing:
    listing, numbering = Listing(), _Numbering(text, request)
    step, increment, time, modal = 1, 1, 0.0, False
    stated = request.options.components
    at, perturbations = 0, set[int]()
    while event := _EVENTS.search(text, at):
        _check_skipped(text, at, event.start())
        at = event.end()
        if event["step"]:
            modal = (modal and step == int(event["step"])) or bool(
                re.search("EIGEN|BUCKL|STEADYSTATEDYN|RANDOM|SPECTRUM", event["procedure"].replace(" ", ""))
            )
            step = int(event["step"])
        increment, time = int(event["increment"] or increment), float(event["time"] or time)
        perturbations |= {step} if event["perturbation"] else set()
        modal = modal or bool(event["mode"])
        names = (event["names"] or "").replace("FOOT-", " ").replace("AC YIELD", "AC_YIELD").split()
        roles = roles_of(names, stated)
        has_stress = any(isinstance(role, int) for role in roles)
        of_strain = _strain_columns(names) if request.strains else {}
        roles = [name if name in of_strain else role for name, role in zip(names, roles, strict=True)]
        if modal and has_stress:
            listing.notes.append(NO_STATES)
        if modal or not (has_stress or of_strain or {PLASTIC_STRAIN, TEMPERATURE} & set(roles)):
            continue
        is_perturbation = step in perturbations and any(
            earlier.step not in perturbations for earlier, _ in listing.frames.values()
        )
        frame, title = (
            Frame(step, increment, time, frame_kind(is_perturbation)),
            " ".join(event["title"].split() + names),
        )
        region = title.partition(" NODE ")[0]
        if has_stress:
            listing.printed.setdefault(frame, set()).add(region)
            listing.frames.setdefault(frame, (frame, []))
        if text[event.end() : event.end() + 200].lstrip().startswith(_ZERO):
            continue
        end = re.compile(r"\n[ \t]*+(?:\n|MAXIMUM|MINIMUM|TOTAL)").search(text, event.end())
        if end is None:
            raise InputError(f"it ends inside a table of step {step}, increment {increment}. Solve or copy it again.")
        at = end.start()
        columns, local = _columns(Piece(text, event.end(), end.start() + 1), roles)
        with located(f"line {Piece(text, event.end(), end.start()).line_number()}"):
            table = _table(columns, local, title, stated, listing)
        for rows, part in numbering.in_instances(replace(table, region=region)) if table else []:
            own = {role: column[rows] for role, column in columns.items()}
            listing.add_scalars(frame, scalars_in(own, part.elements, part.places, part.instance))
            if has_stress:
                listing.add(frame, frame, part)
            for kind, stem in {strain_named(stem): stem for stem, _ in of_strain.values()}.items():
                tensor = stress_of({place: own[name] for name, (other, place) in of_strain.items() if other == stem})
                listing.add_strain(frame, str(kind), replace(part, stress=TO_TENSOR_SHEAR * tensor))
    _check_skipped(text, at, len(text))
    # A run that has given up says ANALYSIS COMPLETE too, but not that it has been completed.
    failed = re.search(r"[1-9]\d* +ERROR MESSAGES? ON THE MSG FILE", text[-20000:]) is not None
    listing.open_ended = not failed and "THE ANALYSIS HAS BEEN COMPLETED" not in text[-20000:]
    if failed:
        listing.fault = "the analysis ended with errors, so its history is incomplete. See the .msg file."
    if listing.open_ended:
        said = "it does not say that the analysis is complete: the solver may have stopped early."
        listing.notes.append(void("incomplete-results", said))
    return listing


def _strain_columns(names: list[str]) -> dict[str, Component]:
    """Find the columns that hold components of strain, such as LE11 and PE12."""
    found = zip(names, components(names), strict=True)
    return {name: own for name, own in found if own and own[0] in ("E", "LE", "NE", "PE")}


def _check_skipped(text: str, start: int, end: int) -> None:
    if names := _STRAY_TABLE.search(text, start, end):
        raise InputError(
            f"line {Piece(text, names.start(), end).line_number()}: the heading of this table is cut short or "
            "damaged. Solve or copy it again."
        )


def _columns(piece: Piece, roles: list[Role]) -> tuple[dict[Role, Floats], Bools | bool]:
    """The columns of a table by their roles, and whether each row is in local axes."""
    body = piece.text[piece.start : piece.end]
    # A footnote is two letters between the labels and the values. OR says that the axes are local.
    noted = any(letter in body for letter in string.ascii_uppercase if letter != "E")
    local = np.array([" OR " in line for line in body.split("\n") if line.strip()]) if noted else False
    if noted:
        body = re.sub(r" [A-Z]{2}(?= )", "", body.replace(" YES", " 1").replace(" NO ", " 0 ").replace(" NO\n", " 0\n"))
    return dict(zip(roles, read_rows(piece, len(roles), body=body), strict=True)), local


def _table(
    columns: dict[Role, Floats], local: Bools | bool, title: str, stated: str | Sequence[str] | None, listing: Listing
) -> Samples | None:
    stress = stress_of(columns, stated)
    if named := re.search(r"TYPE (\w+)", title):
        if (kind := kind_of(named[1])) is None:
            listing.notes.append(left_out_notice(named[1]))
            return None
        stress = with_zeros(stress, [place for place in range(6) if place not in kind.components])
    position, elements, places = labels_of(columns)
    layers = columns["layer"].astype(np.int64) if "layer" in columns else 0
    return Samples(position, stress, elements, places, layers, np.where(local, LOCAL, UNSTATED))


class _Numbering:
    """The map from Abaqus's internal numbers, which an assembly's tables have, to instances and labels."""

    def __init__(self, text: str, request: Request) -> None:
        self.maps: list[dict[int, tuple[str, int]]] = []
        start = text.find("GLOBAL TO LOCAL NODE AND ELEMENT MAPS")
        if start >= 0:
            end = text.find("LOCAL TO GLOBAL", start)
            for part in re.split(
                r"(?im)^(?! *\d).*\belement\b.*$", text[start + 40 : end if end > 0 else None], maxsplit=1
            ):
                rows = re.split(r"\n\s*\n", part[row.start() :])[0] if (row := _MAP_ROW.search(part)) else ""
                self.maps.append({int(own): (name, int(label)) for own, label, name in _MAP_ROW.findall(rows)})
        mesh = request.deck.mesh if request.deck else None
        if mesh and mesh.instances and len(self.maps) < 2:
            in_order = all(
                np.array_equal(ids, np.arange(1, len(ids) + 1))
                for ids in (np.sort(mesh.node_ids), np.sort(mesh.element_ids))
            )
            if not in_order or len(mesh.instances) > 2:
                raise InputError(
                    "Abaqus renumbers an assembly, and this file lacks the map of the numbers. "
                    'Solve with "*PREPRINT, MODEL=YES", or use a field report or the .fil file.'
                )

    def in_instances(self, table: Samples) -> list[tuple[Bools, Samples]]:
        """The table's rows apart by instance, each part with its own labels."""
        if len(self.maps) < 2:
            return [(np.ones(len(table.stress), bool), table)]
        elements, places = table.elements, table.places
        if table.position in (NODE, ELEMENT_NODE):
            instances, places = self._looked_up(0, places)
        if table.position != NODE:
            instances, elements = self._looked_up(1, elements)
        table = replace(table, elements=elements, places=places)
        return [
            (instances == name, replace(table.only(instances == name), instance=str(name)))
            for name in np.unique(instances)
        ]

    def _looked_up(self, which: int, numbers: Ints | int) -> tuple[Ints, Ints]:
        distinct, places = np.unique(numbers, return_inverse=True)
        try:
            names, labels = zip(*(self.maps[which][number] for number in distinct.tolist()), strict=True)
        except KeyError as error:
            raise InputError(
                f"number {error} is not in the file's map of nodes and elements. Copy the file again."
            ) from None
        return np.array(names)[places], np.array(labels)[places]
