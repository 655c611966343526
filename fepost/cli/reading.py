"""The flags that say how to read results, which several commands share."""

from argparse import ArgumentParser, Namespace
from typing import Any

READ_FLAGS = {
    "mesh": ("DECK", "an .inp, .bdf or .msh file: the mesh for a table or an .op2; sets for .frd and .fil"),
    "field": ("NAME", "the stress array of a VTK, XDMF, Exodus, MED or VMAP file, or the block of an .frd file"),
    "order": ("LIST", "that array's components, such as xx,yy,zz,xy,xz,yz"),
    "columns": ("LIST", "the columns of a table without a header, such as node,S11,S22,S33,S12,S13,S23"),
    "element_type": ("TYPE", "for a table without a mesh: a type such as CAX4, which says what components are zero"),
    "components": ("LIST", "the file's own names for xx,yy,zz,xy,yz,xz, in that order; 0 for one that is zero"),
}


def define_read_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    for name, (value, description) in READ_FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=value, help=description)


def read_options(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in READ_FLAGS}
