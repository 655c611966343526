import numpy as np
import pytest
from scipy.optimize import nnls

from fepost.tensors.ball import ball_scratch, smallest_ball
from fepost.tensors.circle import smallest_circle
from fepost.tensors.principal import principal, tresca_shear
from tests.support.cycles import matrices, rotations, stress, turned
from tests.support.planes import enclosing_radius


def point_sets(dimensions):
    rng = np.random.default_rng(0)
    for _ in range(60):
        count, plane = rng.integers(2, 14), np.linalg.qr(rng.normal(size=(dimensions, 2)))[0].T
        angles = np.arange(count) * 2 * np.pi / count
        yield rng.normal(size=(count, dimensions))
        yield rng.integers(-1, 2, (count, dimensions)).astype(float)
        yield np.outer(rng.normal(size=count), plane[0]) + rng.normal(size=dimensions)
        yield np.column_stack([np.cos(angles), np.sin(angles)]) @ plane + rng.normal(0, 1e-9, (count, dimensions))


def test_the_circle_equals_the_largest_round_any_three_points():
    for points in point_sets(2):
        radius, _ = smallest_circle(points[:, 0].copy(), points[:, 1].copy(), len(points))
        assert radius == pytest.approx(enclosing_radius(points), rel=1e-8)


def test_the_ball_holds_every_point_and_its_centre_lies_among_those_on_its_surface():
    """Together these prove that no smaller ball exists."""
    for points in point_sets(5):
        radius, centre = smallest_ball(np.pad(points, [(0, 0), (0, 1)]), len(points), ball_scratch())
        distances = np.linalg.norm(points - centre, axis=1)
        assert distances.max() == pytest.approx(radius)
        touching = points[distances >= radius * (1 - 1e-7)]
        assert nnls(np.vstack([touching.T, np.ones(len(touching))]), [*centre, 1])[1] < 1e-6


@pytest.mark.parametrize("values", [(3, 1, -2), (1, 0, 0), (-1, 0, 0), (1, 1e-9, 0), (1, 0, -1)])
def test_principal_values_and_directions_also_where_two_are_equal(values):
    for [s] in turned(stress(xx=values[0], yy=values[1], zz=values[2])[np.newaxis], rotations(50)):
        deviator = ((s[0] - s[1]) / 2, (2 * s[2] - s[0] - s[1]) / np.sqrt(12), *s[3:])
        found, *directions = principal(deviator)
        assert found == pytest.approx(np.sort(values)[::-1] - np.mean(values), abs=1e-12)
        np.testing.assert_allclose(
            directions @ matrices(s) @ np.transpose(directions), np.diag(np.sort(values)[::-1]), atol=1e-12
        )
        assert tresca_shear(deviator) == pytest.approx(np.ptp(values) / 2, rel=1e-7)
