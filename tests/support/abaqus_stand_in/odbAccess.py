"""A stand-in for Abaqus's odbAccess, for Python 2.7 and 3. Its ".odb" is a JSON file.

Each object has only members that the Abaqus Scripting Reference lists for it, so any other call fails.
"""

import json
from collections import namedtuple

import abaqusConstants
import numpy as np

Odb = namedtuple("Odb", "rootAssembly steps close")
OdbAssembly = namedtuple("OdbAssembly", "instances nodeSets elementSets")
OdbInstance = namedtuple(
    "OdbInstance", "name nodes elements nodeSets elementSets sectionAssignments getElementFromLabel"
)
OdbMeshNode = namedtuple("OdbMeshNode", "label coordinates instanceName")
OdbMeshElement = namedtuple("OdbMeshElement", "label type connectivity instanceName")
OdbSet = namedtuple("OdbSet", "nodes elements")
SectionAssignment = namedtuple("SectionAssignment", "region sectionName")
SectionPoint = namedtuple("SectionPoint", "number")
OdbStep = namedtuple("OdbStep", "frames historyRegions")
HistoryRegion = namedtuple("HistoryRegion", "historyOutputs")
HistoryOutput = namedtuple("HistoryOutput", "data")
OdbFrame = namedtuple("OdbFrame", "domain incrementNumber frameValue fieldOutputs frequency mode")
FieldValue = namedtuple("FieldValue", "localCoordSystem")
FieldBulkData = namedtuple(
    "FieldBulkData",
    "position instance sectionPoint elementLabels nodeLabels integrationPoints componentLabels data localCoordSystem "
    "conjugateData",
)


class Repository(object):
    """Not a dictionary: it has keys, in order, and items."""

    def __init__(self, pairs):
        self._pairs = list(pairs)

    def keys(self):
        return [key for key, _ in self._pairs]

    def __getitem__(self, key):
        return dict(self._pairs)[key]


class FieldOutput(object):
    def __init__(self, blocks, instances, position="INTEGRATION_POINT"):
        self._blocks, self._instances = blocks, instances
        self.bulkDataBlocks = [self._bulk(block) for block in blocks if block["position"] == position]
        self.isComplex = any("imaginary" in block for block in blocks)

    def getSubset(self, position=None, region=None):
        if position is not None:
            return FieldOutput(self._blocks, self._instances, repr(position))
        values = [
            FieldValue(axes)
            for block in self._blocks
            for label, axes in zip(block["elements"], block.get("axes", []))
            if (label, block["instance"]) == (region.label, region.instanceName)
        ]
        return namedtuple("FieldOutput", "values")(values)

    def _bulk(self, block):
        at_points, places = block["position"] == "INTEGRATION_POINT", np.array(block["places"], np.int32)
        return FieldBulkData(
            getattr(abaqusConstants, block["position"]),
            self._instances[block["instance"]],
            SectionPoint(block["section_point"]) if "section_point" in block else None,
            np.array(block["elements"], np.int32),
            None if at_points else places,
            places if at_points else None,
            tuple(block["components"]),
            np.array(block["data"], np.float32),
            np.array(block["quaternions"], np.float32) if "quaternions" in block else None,
            np.array(block["imaginary"], np.float32) if "imaginary" in block else None,
        )


def _instance(name, part):
    nodes = [OdbMeshNode(label, np.array(point, np.float32), name) for label, point in part["nodes"]]
    elements = [OdbMeshElement(label, part["type"], tuple(row), name) for label, row in part["elements"]]
    sets = Repository([("FIRST", OdbSet(None, elements[:1]))])
    sections = [SectionAssignment(OdbSet(None, elements), "Section-" + name)]
    by_label = {element.label: element for element in elements}
    return OdbInstance(name, nodes, elements, Repository([]), sets, sections, by_label.__getitem__)


def _fields(blocks, instances):
    keys = sorted({block.get("key", "S") for block in blocks})
    return Repository(
        (key, FieldOutput([block for block in blocks if block.get("key", "S") == key], instances)) for key in keys
    )


def openOdb(path, readOnly=False):
    assert readOnly
    with open(path) as file:
        model = json.load(file)
    instances = Repository((name, _instance(name, part)) for name, part in sorted(model["instances"].items()))
    corners = OdbSet([instances[name].nodes[:1] for name in instances.keys()], None)
    steps = []
    for name, domain, frames in model["steps"]:
        fields = (_fields(blocks, instances) for blocks in frames)
        # Abaqus gives a static perturbation step next to no time.
        domain, time = (
            (abaqusConstants.TIME, 2.22e-16) if domain == "PERTURBATION" else (getattr(abaqusConstants, domain), 0.5)
        )
        # The first block of a frame states its frequency, and the history outputs of a mode.
        stated = [blocks[0] if blocks else {} for blocks in frames]
        own = [OdbFrame(domain, k, time * k, of, stated[k].get("frequency"), k + 1) for k, of in enumerate(fields)]
        outputs = [
            (key, HistoryOutput([(k + 1.0, block["history"][key]) for k, block in enumerate(stated)]))
            for key in (stated[0].get("history", ()) if stated else ())
        ]
        steps.append((name, OdbStep(own, Repository([("Assembly ASSEMBLY", HistoryRegion(Repository(outputs)))]))))
    return Odb(
        OdbAssembly(instances, Repository([("CORNERS", corners)]), Repository([])), Repository(steps), lambda: None
    )
