"""The solver for von Mises criteria under a PSD, by the equivalent PSD of Preumont and Piéfort (1994)."""

from copy import copy
from dataclasses import replace

import numpy as np

from fepost.arrays import Floats
from fepost.loading.spectrum import MEASURES
from fepost.rules.random_miner import Distributions
from fepost.solvers.evaluation import Fields
from fepost.solvers.invariant import INVARIANT
from fepost.solvers.method import Method
from fepost.solvers.moments import (
    RandomStress,
    binned_cycles,
    caps_of,
    no_distributions,
    random_stress,
    typical_amplitude,
    without_shaking,
)
from fepost.solvers.solver import Chunk, Solver
from fepost.spectral.amplitudes import RATE
from fepost.spectral.registry import estimated_parts
from fepost.tensors.components import HYDROSTATIC, ROOT3

_AMPLITUDE, _MEAN, _HYDROSTATIC_MEAN, _HYDROSTATIC_MAX = range(MEASURES, MEASURES + 4)
"""The columns of `Invariants`."""


def _equivalent_moments(stress: RandomStress) -> Floats:
    return np.asarray(3 * np.trace(stress.moments[..., :5, :5], axis1=3, axis2=4))


def _distributions(method: Method, frames: Floats) -> Distributions:
    """The hydrostatic stress swings with the von Mises stress, in the ratio of their RMS."""
    stress, own = random_stress(method, np.nan_to_num(frames)), no_distributions(method, len(frames))
    moments, pressure = _equivalent_moments(stress), stress.means[..., HYDROSTATIC]
    own.parts[:] = estimated_parts(method.options["estimator"], moments.reshape(-1, 4)).reshape(own.parts.shape)
    own.parts[..., RATE] *= stress.durations[:, np.newaxis]
    own.typical[:] = typical_amplitude(method) * np.sqrt(moments[..., 0].clip(0))
    own.unit[..., _AMPLITUDE] = 1
    variance = stress.moments[:, :, 0, HYDROSTATIC, HYDROSTATIC].clip(0)
    own.unit[..., _HYDROSTATIC_MAX] = np.sqrt(variance / moments[..., 0].clip(1e-100))
    own.mean[..., _MEAN] = ROOT3 * np.linalg.norm(stress.means[..., :5], axis=2)
    own.mean[..., _HYDROSTATIC_MEAN] = own.mean[..., _HYDROSTATIC_MAX] = pressure
    own.caps[:] = caps_of(method.criterion.shear_measure, pressure) if method.criterion.shear_measure else np.inf
    return own


def _solve(method: Method, chunk: Chunk) -> Fields:
    others = copy(without_shaking(method))
    others.rule = replace(others.rule, options_at=lambda frames: _distributions(method, frames))
    return INVARIANT.solve(others, chunk)


def _cycles(method: Method, chunk: Chunk, normal: Floats) -> tuple[str, list[Floats]]:
    name, spectra = INVARIANT.cycles(without_shaking(method), chunk, normal)
    own = _distributions(method, chunk.frames)
    for number, place in enumerate(own.places):
        spectra[place] = binned_cycles(own, number, own.mean[0, number, _MEAN]) / (ROOT3, 1, ROOT3)
    return name, spectra


RANDOM_INVARIANT = Solver(_solve, _cycles, samples_per_chunk=2**20)
