import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from fepost.mesh.shapes import SHAPES


def vtk_cell(shape):
    cell = vtkGenericCell()
    cell.SetCellType(shape.vtk_type)
    return cell


@pytest.mark.parametrize("name", [name for name in SHAPES if not name.startswith("pyramid")])
def test_shape_functions_are_those_of_vtk(name):
    shape = SHAPES[name]
    for point in np.random.default_rng(0).uniform(0, 1 / 3, (10, 3)):
        weights = [0.0] * len(shape.nodes)
        vtk_cell(shape).InterpolateFunctions(point, weights)
        assert shape.functions(point[np.newaxis])[0] == pytest.approx(weights, abs=1e-12)


@pytest.mark.parametrize("name", SHAPES)
def test_the_net_gives_the_shape_functions_everywhere_in_the_cube(name):
    shape, cube = SHAPES[name], np.random.default_rng(0).uniform(size=(3, 20))
    u, v, w = ([(1 - t) ** 2, 2 * t * (1 - t), t**2] for t in cube)
    from_net = np.einsum("ip,jp,kp,ijkn->pn", u, v, w, shape.net.reshape(3, 3, 3, -1))
    np.testing.assert_allclose(from_net, shape.functions(np.column_stack(shape.from_cube(*cube))), atol=1e-10)
