"""Abaqus output databases (.odb), by way of the export that plugins/abaqus/fepost_export.py writes."""

import io
import json
import os
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError, located
from fepost.execution.resources import resources
from fepost.files.paths import plugins_folder
from fepost.mesh.keys import distinct
from fepost.mesh.results import Frame, Results, frame_kind
from fepost.notices import warning
from fepost.readers.assembly import assemble
from fepost.readers.dynamics import ModeFrame, response_frames, six
from fepost.readers.model import ElementBlock, Model, build_model, keys
from fepost.readers.notes import INSTANT, perturbation_notices
from fepost.readers.request import Reading, Request
from fepost.readers.samples import CENTROID, ELEMENT_NODE, GLOBAL, NODE, POINT, UNSTATED, SampledFrame, Samples, Strains
from fepost.readers.scalars import Scalars
from fepost.readers.source import Content, ContentFile

EXPORT_VERSION = 1

_POSITIONS = {"INTEGRATION_POINT": POINT, "ELEMENT_NODAL": ELEMENT_NODE, "CENTROID": CENTROID, "NODAL": NODE}

Load = Callable[[str], Any]


def export_script() -> Path:
    return plugins_folder() / "abaqus" / "fepost_export.py"


def read_odb(path: Path, request: Request) -> Reading:
    program = shutil.which("abaqus")
    if program is None:
        raise InputError(
            f'{path} can be read only by Abaqus, and "abaqus" is not on the PATH. Where Abaqus is installed, run '
            f'abaqus python "{export_script()}" {path.name} and give fepost the {path.stem}.fepost.npz that it writes.'
        )
    with tempfile.TemporaryDirectory(dir=resources().scratch, ignore_cleanup_errors=True) as folder:
        export, database = Path(folder) / "export.npz", str(path.absolute())
        # On Windows the launcher is a batch file, which would end a path at "&". So it is given none.
        names = ["fepost_export.py", "-" if program.lower().endswith((".bat", ".cmd")) else database, export.name]
        try:
            shutil.copy(export_script(), folder)
            run = subprocess.run(
                [program, "python", *names],
                cwd=folder,
                env=os.environ | {"FEPOST_ODB": database},
                stdin=subprocess.DEVNULL,
                capture_output=True,
            )
        except OSError as error:
            raise InputError(
                f"{path}: {program} cannot be started: {error.strerror}. Check its installation."
            ) from None
        if not export.exists():  # Abaqus's launcher does not always pass a failure on in its exit status
            said = " ".join((run.stdout + run.stderr).decode(errors="replace").strip().splitlines()[-4:])
            raise InputError(f"{path}: Abaqus could not export it. It said: {said or 'nothing'}")
        content = export.read_bytes()  # Windows cannot remove a file that is mapped
    return read_export(path, content, request)


def is_export(content: Content) -> bool:
    return content[:4] == b"PK\x03\x04" and b"0.npy" in content[:100]


def read_export(path: Path, content: Content, request: Request) -> Reading:
    with located(path):
        try:
            with zipfile.ZipFile(ContentFile(content)) as archive:
                index = json.loads(archive.read("fepost.json"))
                if index["format_version"] != EXPORT_VERSION:
                    raise InputError(f"it is an export of version {index['format_version']}. Upgrade fepost.")
                return Reading(_results(index, lambda name: _array(archive.read(name)), request))
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, EOFError, RuntimeError, OSError):
            raise InputError(
                "it is cut short or damaged, or was not written by fepost_export.py. Export it again."
            ) from None


def _array(content: bytes) -> Any:
    """Read an array as `numpy.load` does, which would allocate whatever the header says."""
    file, npy = io.BytesIO(content), np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, by_columns, kind = read_header(file)
    return np.frombuffer(content, kind, offset=file.tell()).reshape(shape, order="F" if by_columns else "C")


def _table(block: dict[str, Any], load: Load, frame: int) -> Samples:
    """Read one block of stress or strain. The export has turned it to global axes, and has halved shear strains."""
    stress = load(block["stress"]).astype(np.float64)
    if not np.isfinite(stress).all():
        raise InputError(f"frame {frame} has NaN or infinite stresses. Check the solver's run.")
    elements, places = (load(block[key]).astype(np.int64) if key in block else 0 for key in ("elements", "places"))
    axes = GLOBAL if block["turned"] else UNSTATED
    return Samples(
        _POSITIONS[block["position"]], stress, elements, places, block["section_point"], axes, block["instance"]
    )


def _scalars(entry: dict[str, Any], load: Load) -> Scalars:
    labels = load(entry["labels"]).astype(np.int64)
    return Scalars(entry["name"], load(entry["values"]), labels, entry["at_nodes"], entry["instance"])


def _results(index: dict[str, Any], load: Load, request: Request) -> Results:
    frames: list[SampledFrame] = []
    scalars: list[list[Scalars]] = []
    strains: list[Strains] = []
    perturbations = _perturbation_steps(index["frames"])
    for frame in index["frames"]:
        if tables := [_table(block, load, len(frames) + 1) for block in frame["blocks"]]:
            kind = frame_kind(frame["step"] in perturbations)
            frames.append((Frame(frame["step"], frame["increment"], frame["time"], kind), tables))
            scalars.append([_scalars(entry, load) for entry in frame.get("scalars", ())])
            listed = frame.get("strains", {}) if request.strains else {}
            strains.append({name: [_table(block, load, len(frames)) for block in own] for name, own in listed.items()})
    for entry in index.get("dynamic_frames", ()) if request.dynamics else ():
        for own, blocks in zip(_dynamic_frames(entry), entry["parts"], strict=True):
            frames.append((own, [_table(block, load, len(frames) + 1) for block in blocks]))
            scalars.append([])
            strains.append({})
    notes = [
        warning("steps-left-out", f"step {name}: left out, as it has no stresses, or only modal or harmonic ones.")
        for name in index["left_out"]
    ]
    if not frames:
        cause = "".join(f"{note} " for note in notes)
        raise InputError(f'it has no stresses. {cause}Add "S" to the field output, and solve again.')
    results = assemble(frames, _model(index, load), request.apart, scalars=scalars, strains=strains)
    return replace(results, notices=(*notes, *perturbation_notices(results.frames), *results.notices))


def _dynamic_frames(entry: dict[str, Any]) -> tuple[Frame, ...]:
    place = entry["step"], entry["number"], float(entry["frequency"])
    if len(entry["parts"]) == 2:
        return response_frames(*place)
    factors = six(entry["participation"]) if entry["participation"] else None
    return (ModeFrame(*place, participation=factors, generalised_mass=entry["generalised_mass"]),)


def _perturbation_steps(frames: list[dict[str, Any]]) -> set[int]:
    """The steps that take no time, after one that does. Abaqus gives a static perturbation step the time 2.2e-16."""
    ends = {frame["step"]: frame["time"] for frame in frames}
    return {
        step
        for (_, start), (step, end) in pairwise(ends.items())
        if start > INSTANT >= abs(end - start) / max(start, 1)
    }


def _model(index: dict[str, Any], load: Load) -> Model:
    instances = index["instances"]
    names = [instance["name"] for instance in instances]

    def labelled(instance: int, name: str) -> Ints:
        return keys(instance, load(name).astype(np.int64))

    blocks = [
        ElementBlock(kind, (table := labelled(k, name))[:, 0], table[:, 1:])
        for k, instance in enumerate(instances)
        for kind, name in instance["elements"].items()
    ]
    node_keys = np.concatenate([labelled(k, instance["node_labels"]) for k, instance in enumerate(instances)])
    points = [own for instance in instances if len(own := load(instance["coordinates"]))]
    model = build_model(
        node_keys, np.vstack([np.pad(own, [(0, 0), (0, 3 - own.shape[1])]) for own in points]), blocks, names
    )

    sections, numbers = np.zeros_like(model.sections), {"": 0}
    for k, instance in enumerate(instances):
        for section in instance["sections"]:
            rows = model.elements.rows(labelled(k, section["elements"]))
            sections[rows[rows >= 0]] = numbers.setdefault(section["name"], len(numbers))
    sets: list[dict[str, Ints]] = [{}, {}]
    for found, listed in zip(sets, (index["node_sets"], index["element_sets"]), strict=True):
        for name, instance, labels in listed:
            found[name] = np.concatenate(
                [found.get(name, np.zeros(0, np.int64)), labelled(names.index(instance), labels)]
            )
    return replace(model, sections=distinct(model.sections, sections)[1]).with_sets(*sets)
