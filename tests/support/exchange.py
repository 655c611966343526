"""Small MED, VMAP and gmsh files of eight-node hexahedra."""

import h5py
import meshio
import numpy as np

from tests.support.cycles import matrices

MED_ORDER = [0, 3, 2, 1, 4, 7, 6, 5]
MED_CORNERS = np.array(
    [[-1, -1, -1], [-1, 1, -1], [1, 1, -1], [1, -1, -1], [-1, -1, 1], [-1, 1, 1], [1, 1, 1], [1, -1, 1]]
)


def write_med(path, part, frames, where="ELNO"):
    """The frames hold a linear field at the nodes, which is exact at any point between them."""
    rows, gauss = part.rows[:, MED_ORDER], MED_CORNERS[[5, 0, 2, 7, 1, 3, 6, 4]] / np.sqrt(3)
    with h5py.File(path, "w") as file:
        file.create_group("INFOS_GENERALES").attrs.update(MAJ=4, MIN=0, REL=0)
        file.create_group("ENS_MAA/mesh").attrs.update(DIM=3, ESP=3)
        mesh = file.create_group("ENS_MAA/mesh/-0000000000000000001-0000000000000000001")
        mesh["NOE/COO"], mesh["MAI/HE8/NOD"] = part.points.T.ravel(), rows.T.ravel() + 1
        mesh["MAI/HE8/NOD"].attrs["NBR"] = len(rows)
        file["GAUSS/HE8/COO"], file["GAUSS/HE8/GAU"] = 1.0 * MED_CORNERS.T.ravel(), gauss.T.ravel()
        file["GAUSS/HE8"].attrs["NBR"] = 8
        field = file.create_group(f"CHA/RESU____SIGM_{where}")
        names = "".join(name.ljust(16) for name in ("SIXX", "SIYY", "SIZZ", "SIXY", "SIXZ", "SIYZ"))
        field.attrs.update(MAI=np.bytes_("mesh"), NCO=6, NOM=np.bytes_(names))
        weights = np.prod(1 + gauss[:, np.newaxis] * MED_CORNERS, axis=2) / 8
        for number, frame in enumerate(frames, 1):
            stress = frame[:, [0, 1, 2, 3, 5, 4]]
            entity, values = {
                "NOEU": ("NOE", stress),
                "ELNO": ("NOE.HE8", stress[rows]),
                "ELGA": ("MAI.HE8", weights @ stress[rows]),
            }[where]
            step = field.create_group(f"{number:020}{number:020}")
            step.attrs.update(NDT=number, NOR=number, PDT=float(number))
            own = step.create_group(f"{entity}/MED_NO_PROFILE_INTERNAL")
            own["CO"], own.attrs["GAU"] = np.moveaxis(values, -1, 0).ravel(), np.bytes_("HE8")
    return path


def write_vmap(path, part, frames):
    with h5py.File(path, "w") as file:
        file["VMAP/SYSTEM/ELEMENTTYPES"] = np.array(
            [(1, "VMAP_ELEM_3D_HEXAHEDRON_8", 1)],
            [("myIdentifier", "i4"), ("myTypeName", "S40"), ("myIntegrationType", "i4")],
        )
        own = file.create_group("VMAP/GEOMETRY/1")
        own["POINTS/MYIDENTIFIERS"], own["POINTS/MYCOORDINATES"] = part.node_ids[:, np.newaxis], part.points
        own["ELEMENTS/MYELEMENTS"] = np.array(
            [(label, 1, 1, nodes) for label, nodes in zip(part.element_ids, part.node_ids[part.rows], strict=True)],
            [("myIdentifier", "i4"), ("myElementType", "i4"), ("myMaterialType", "i4"), ("myConnectivity", "i4", 8)],
        )
        for number, frame in enumerate(frames, 1):
            variable = file.create_group(f"VMAP/VARIABLES/STATE-{number}/1/STRESS_CAUCHY")
            variable["MYVALUES"], variable.attrs["MYLOCATION"] = frame[part.rows.ravel()], 6
    return path


def write_gmsh(path, part, frames, version="4.1", binary=False):
    """meshio writes the mesh. It has no steps of a field, so those are added here."""
    meshio.gmsh.write(path, meshio.Mesh(part.points, {"hexahedron": part.rows}), version, binary)
    with path.open("ab") as file:
        for step, frame in enumerate(frames):
            file.write(f'$NodeData\n1\n"stress"\n1\n{step}.0\n3\n{step}\n9\n{len(frame)}\n'.encode())
            for label, row in enumerate(matrices(frame).reshape(-1, 9), 1):
                as_text = f"{label} {' '.join(map(str, row))}\n".encode()
                file.write(np.int32(label).tobytes() + row.tobytes() if binary else as_text)
            file.write(b"\n" * binary + b"$EndNodeData\n")
    return path
