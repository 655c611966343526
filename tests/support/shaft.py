"""A piece of the notched shaft, for tests whose time would go into nodes that tell them nothing new."""

import functools
import gzip
import re

import numpy as np

from tests.support.places import MESHES, model

ROOT_OF_NOTCH, REACH = (30, -8, 0), 3.5


@functools.cache
def notch_of(name):
    """Cut CalculiX's own text down to the elements near the root of the notch."""
    whole, text = model(name), gzip.decompress((MESHES / f"{name}.frd.gz").read_bytes()).decode("latin-1")
    near = set(whole.node_ids[np.linalg.norm(whole.points - ROOT_OF_NOTCH, axis=1) < REACH].tolist())
    block = re.search(r"(?ms)^    3C.*?^ -3", text)
    elements = [own for own in re.findall(r" -1.*\n -2.*\n", block[0]) if near.issuperset(nodes_of(own))]
    nodes = {node for element in elements for node in nodes_of(element)}

    def cut(part):
        part = re.sub(r"(?m)^ -1(.{10}).*\n", lambda line: line[0] * (int(line[1]) in nodes), part)
        return re.sub(r"(?m)^((?:    2C|  100C).{18}).{12}", rf"\g<1>{len(nodes):12}", part)

    mesh = f"    3C{len(elements):30}{1:38}\n{''.join(elements)} -3"
    return (cut(text[: block.start()]) + mesh + cut(text[block.end() :])).encode("latin-1")


def nodes_of(element):
    return [int(word) for word in element.split()[6:]]
