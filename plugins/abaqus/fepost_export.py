"""Export the mesh, the stresses and the strains of an Abaqus output database for fepost.

    abaqus python fepost_export.py job.odb [job.fepost.npz]

It runs in Abaqus's own Python, 2.7 or 3, and needs only its NumPy. The export is a zip file of .npy arrays with an
index, fepost.json; docs/abaqus.md describes it. Stresses are turned to global axes.
"""

import io
import json
import os
import re
import sys
import zipfile

import numpy as np
from abaqusConstants import CENTROID, ELEMENT_NODAL, INTEGRATION_POINT, NODAL, TIME
from odbAccess import openOdb

FORMAT_VERSION = 1
COMPONENTS = ["11", "22", "33", "12", "23", "13"]
STRAINS = [("NE", "strain"), ("LE", "strain"), ("E", "strain"), ("PE", "plastic_strain_tensor")]
SCALARS = [("PEEQ", "plastic_strain"), ("NT11", "temperature"), ("TEMP", "temperature")]

# The integration points of these types lie elsewhere than usual, so Abaqus is asked to extrapolate from them.
UNUSUAL_POINTS = r"C3D10[A-Z]*[MIS]|C3D8H?S|C3D5|(CPS|CPEG?|CG?AX)6[A-Z]*M"


class Archive(object):
    def __init__(self, path):
        self.file = zipfile.ZipFile(path, "w", allowZip64=True)

    def add(self, values, dtype):
        """Store an array, and return its name."""
        name, content = "%d.npy" % len(self.file.filelist), io.BytesIO()
        np.save(content, np.asarray(values, dtype))
        self.file.writestr(name, content.getvalue())
        return name

    def labels(self, members):
        return self.add([member.label for member in members], np.int32)

    def close(self, index):
        self.file.writestr("fepost.json", json.dumps(index))
        self.file.close()


def text(name):
    return name.decode("latin-1") if isinstance(name, bytes) else name


def export_instance(instance, archive):
    rows = {}
    for element in instance.elements:
        rows.setdefault(str(element.type), []).append([element.label] + list(element.connectivity))
    sections = []
    for assignment in instance.sectionAssignments:
        elements = assignment.region.elements
        if len(elements) and not hasattr(elements[0], "label"):  # a set of the assembly has a list for each instance
            elements = [e for group in elements for e in group if e.instanceName == instance.name]
        sections.append({"name": text(assignment.sectionName), "elements": archive.labels(elements)})
    return {
        "name": text(instance.name),
        "node_labels": archive.labels(instance.nodes),
        "coordinates": archive.add([node.coordinates for node in instance.nodes], np.float64),
        "elements": {kind: archive.add(table, np.int32) for kind, table in rows.items()},
        "sections": sections,
    }


def export_sets(assembly, repository, members, archive):
    """A list of [name, instance, labels]. A set of an instance is named INSTANCE.SET."""
    found = []
    for name in assembly.instances.keys():
        sets = getattr(assembly.instances[name], repository)
        for key in sets.keys():
            found.append([text(name) + "." + text(key), text(name), archive.labels(getattr(sets[key], members))])
    sets = getattr(assembly, repository)
    for key in sets.keys():
        for group in getattr(sets[key], members) or []:
            if len(group) and group[0].instanceName:
                found.append([text(key), text(group[0].instanceName), archive.labels(group)])
    return found


def rotations(quaternions):
    """(n, 3, 3), from quaternions (q1, q2, q3, q0). The columns are the turned axes."""
    x, y, z, w = np.asarray(quaternions, np.float64).reshape(-1, 4).T
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
        ]
    ).transpose(2, 0, 1)


class LocalAxes(object):
    """The reference leaves open which way a block's quaternion turns, but not a single value's direction cosines.

    So the first rotation that differs from its inverse is held against those.
    """

    inverse = None

    def of(self, block, field):
        """(n, 3, 3) with the local axes as rows, or None."""
        if block.localCoordSystem is None or not len(block.localCoordSystem):
            return None
        turned = rotations(block.localCoordSystem)
        skew = np.abs(turned - turned.transpose(0, 2, 1)).max(axis=(1, 2))
        if self.inverse is None and skew.max() > 1e-3 and block.elementLabels is not None:
            row = int(skew.argmax())
            element = block.instance.getElementFromLabel(int(block.elementLabels[row]))
            stated = np.array([value.localCoordSystem for value in field.getSubset(region=element).values])
            errors = [np.abs(stated - axes).max(axis=(1, 2)).min() for axes in (turned[row].T, turned[row])]
            if min(errors) > 0.25 * skew[row]:
                sys.exit("The local axes of element %d are not as expected. Use a .fil file." % element.label)
            self.inverse = errors[1] < errors[0]
        return turned if self.inverse else turned.transpose(0, 2, 1)


def export_block(block, axes, archive, on_shear, part):
    data = np.asarray(getattr(block, part), np.float64).reshape(-1, len(block.componentLabels))
    stress = np.zeros((len(data), 6))
    for column, label in enumerate(block.componentLabels):
        stress[:, COMPONENTS.index(label[-2:])] = data[:, column]
    stress[:, 3:] *= on_shear
    if axes is not None:
        matrices = stress[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(-1, 3, 3)
        matrices = np.einsum("nji,njk->nik", axes, np.einsum("njk,nkl->njl", matrices, axes))
        stress = matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    entry = {
        "instance": text(block.instance.name),
        "position": str(block.position),
        "section_point": block.sectionPoint.number if block.sectionPoint else 0,
        "turned": axes is not None,
        "stress": archive.add(stress, np.float32),
    }
    if block.position != NODAL:
        entry["elements"] = archive.add(block.elementLabels, np.int32)
    if block.position != CENTROID:
        places = block.integrationPoints if block.position == INTEGRATION_POINT else block.nodeLabels
        entry["places"] = archive.add(places, np.int32)
    return entry


def export_tensor(field, unusual, axes, archive, on_shear=1.0, part="data"):
    """The blocks of a stress or a strain. `unusual` says that the model has elements with UNUSUAL_POINTS."""
    if unusual and any(block.position == INTEGRATION_POINT for block in field.bulkDataBlocks):
        field = field.getSubset(position=ELEMENT_NODAL)
    return [
        export_block(block, axes.of(block, field), archive, on_shear, part)
        for block in field.bulkDataBlocks
        if block.instance is not None and block.position in (INTEGRATION_POINT, ELEMENT_NODAL, CENTROID, NODAL)
    ]


def export_strains(frame, unusual, axes, archive):
    """The frame's total and plastic strain, with tensor shears in the place of Abaqus's engineering ones."""
    keys = {name: key for key, name in STRAINS if key in frame.fieldOutputs.keys()}
    return {name: export_tensor(frame.fieldOutputs[key], unusual, axes, archive, 0.5) for name, key in keys.items()}


def export_scalars(frame, archive):
    """The frame's equivalent plastic strain and temperature, each by node or by element."""
    found = []
    for key, name in SCALARS:
        blocks = frame.fieldOutputs[key].bulkDataBlocks if key in frame.fieldOutputs.keys() else []
        for block in blocks:
            if block.instance is not None and block.position in (INTEGRATION_POINT, ELEMENT_NODAL, CENTROID, NODAL):
                at_nodes = block.position == NODAL
                entry = {"name": name, "instance": text(block.instance.name), "at_nodes": at_nodes}
                entry["labels"] = archive.add(block.nodeLabels if at_nodes else block.elementLabels, np.int32)
                entry["values"] = archive.add(np.ravel(block.data), np.float32)
                found.append(entry)
    return found


def modal_output(step, name, mode):
    """A mode's value of a history output such as PF1, or None."""
    regions = step.historyRegions
    for key in regions.keys():
        if name in regions[key].historyOutputs.keys():
            return {round(at): float(value) for at, value in regions[key].historyOutputs[name].data}.get(mode)
    return None


def export_dynamic_frame(step, frame, unusual, axes, archive):
    """A real mode, or a line of a frequency response with its two parts. Any other frame gives None."""
    field, is_mode = frame.fieldOutputs["S"], str(frame.domain) == "MODAL"
    if not getattr(frame, "frequency", None) or bool(field.isComplex) == is_mode:
        return None
    entry = {"number": frame.mode if is_mode else frame.incrementNumber, "frequency": float(frame.frequency)}
    parts = ["data"] if is_mode else ["data", "conjugateData"]
    entry["parts"] = [export_tensor(field, unusual, axes, archive, part=part) for part in parts]
    if is_mode:
        factors = [modal_output(step, "PF%d" % axis, frame.mode) for axis in range(1, 7)]
        entry["participation"] = factors[: (factors + [None]).index(None)]
        entry["generalised_mass"] = modal_output(step, "GM", frame.mode)
    return entry


def export(odb, archive):
    assembly, axes = odb.rootAssembly, LocalAxes()
    index = {
        "format_version": FORMAT_VERSION,
        "instances": [export_instance(assembly.instances[name], archive) for name in assembly.instances.keys()],
        "node_sets": export_sets(assembly, "nodeSets", "nodes", archive),
        "element_sets": export_sets(assembly, "elementSets", "elements", archive),
        "frames": [],
        "dynamic_frames": [],
        "left_out": [],
    }
    unusual = any(re.match(UNUSUAL_POINTS, kind) for instance in index["instances"] for kind in instance["elements"])
    start = 0.0
    for number, name in enumerate(odb.steps.keys(), 1):
        step, frames = odb.steps[name], len(index["frames"])
        for frame in step.frames:
            if "S" not in frame.fieldOutputs.keys():
                continue
            if frame.domain != TIME:
                entry = export_dynamic_frame(step, frame, unusual, axes, archive)
                index["dynamic_frames"] += [dict(entry, step=number)] if entry else []
                continue
            blocks = export_tensor(frame.fieldOutputs["S"], unusual, axes, archive)
            time = start + frame.frameValue
            entry = {"step": number, "increment": frame.incrementNumber, "time": time, "blocks": blocks}
            entry["strains"] = export_strains(frame, unusual, axes, archive)
            index["frames"].append(dict(entry, scalars=export_scalars(frame, archive)))
        if len(index["frames"]) == frames:
            index["left_out"].append(text(name))
        elif len(step.frames):
            start += step.frames[-1].frameValue
    return index


def main(arguments):
    if len(arguments) not in (1, 2):
        sys.exit(__doc__)
    if arguments[0] == "-":  # from fepost on Windows, where a path may not survive the launcher
        arguments = [os.environ["FEPOST_ODB"]] + arguments[1:]
    target = arguments[1] if len(arguments) == 2 else os.path.splitext(arguments[0])[0] + ".fepost.npz"
    if not target.endswith(".npz"):
        sys.exit("The name of the export must end with .npz.")
    odb, partial = openOdb(path=arguments[0], readOnly=True), target + ".part"
    archive = Archive(partial)
    try:
        archive.close(export(odb, archive))
        if os.name == "nt" and os.path.exists(target):
            os.remove(target)
        os.rename(partial, target)
    finally:
        odb.close()
        archive.file.close()
        if os.path.exists(partial):
            os.remove(partial)
    print("Wrote " + target)


if __name__ == "__main__":
    main(sys.argv[1:])
