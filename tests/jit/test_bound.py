import numba
import numpy as np

from fepost.jit.bound import Bound, call


@numba.njit
def scaled_sum(values, offset, factor):
    return factor * values.sum() + offset


@numba.njit
def scaled_first(values, factor):
    return factor * values[0]


@numba.njit
def doubled(bound):
    return call(bound, (2.0,))


def test_one_compiled_caller_serves_different_kernels_and_sees_their_arrays_change():
    values = np.array([1.0, 2.0])
    total, first = Bound(scaled_sum, values, 0.5, like=(1.0,)), Bound(scaled_first, values, like=(1.0,))
    values[0] = 10
    assert (doubled(total), doubled(first), len(doubled.signatures)) == (24.5, 20, 1)
