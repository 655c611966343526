"""The count that steers the search on long histories, against the package rainflow and a plain look at each span."""

import numba
import numpy as np
import pytest
import rainflow

from fepost.planes.counting import signals_for
from fepost.planes.quick_count import count_quickly, quick_counter


@numba.njit
def count(shear, normal, first, last, counter):
    return count_quickly(shear, normal, first, last, np.zeros(0, np.bool_), counter, 0)


def counted(shear, normal):
    """The ranges and the highest normal stresses of a history that repeats."""
    room, counter, first = signals_for(len(shear)), quick_counter(2 * len(shear)), int(shear.argmax())
    room.counted[: 2 * len(shear)], room.beside[: 2 * len(shear)] = np.tile(shear, 2), np.tile(normal, 2)
    rows = count(room.counted, room.beside, first, first + len(shear), counter)
    return abs(counter.cycles.ranges[:rows]), counter.cycles.highest[:rows]


def from_its_peak(shear, values):
    return np.append(np.roll(values, -shear.argmax()), values[shear.argmax()])


def history(samples, smoothing, seed):
    noise = np.random.default_rng(seed).normal(size=(2, samples + smoothing - 1))
    return (np.convolve(own, np.hanning(smoothing + 2)[1:-1], "valid").astype(np.float32) for own in noise)


@pytest.mark.parametrize("smoothing", [1, 60])
@pytest.mark.parametrize("samples", [2, 15, 16, 17, 47, 48, 49, 96, 97, 2000])
def test_each_cycle_has_the_highest_normal_stress_until_it_closes(samples, smoothing):
    shear, normal = history(samples, smoothing, samples)
    signal, beside = from_its_peak(shear, shear), from_its_peak(shear, normal)
    expected = [(np.ptp(shear), normal.max())]
    for size, _, cycles, start, turn in rainflow.extract_cycles(signal):
        if cycles == 1:
            end = turn + np.argmax((signal[turn:] - signal[start]) * (signal[start] - signal[turn]) >= 0)
            share = (signal[start] - signal[end - 1]) / (signal[end] - signal[end - 1])
            expected.append((size, max(*beside[start:end], beside[end - 1] + share * (beside[end] - beside[end - 1]))))
    np.testing.assert_allclose(sorted(zip(*counted(shear, normal), strict=True)), sorted(expected), 1e-4, 1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_pauses_and_equal_peaks_add_no_cycle_with_a_range(seed):
    shear, normal = (own.round() for own in history(1000, 9, seed))
    ranges = counted(shear, normal)[0]
    expected = rainflow.count_cycles(from_its_peak(shear, shear))
    assert list(zip(*np.unique(ranges[ranges > 0], return_counts=True), strict=True)) == expected
