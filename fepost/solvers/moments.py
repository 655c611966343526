"""The spectral moments of the stress at some nodes, and the fields that describe it."""

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import NORMAL_LIMIT
from fepost.loading.programme import Stage, block_places
from fepost.loading.spectrum import MEASURES
from fepost.loading.static import static_stress
from fepost.loading.vibration.simulation import at_rest, load_factor
from fepost.rules.random_miner import Distributions, distributions_for, random_miner
from fepost.solvers.evaluation import Fields, ranking
from fepost.solvers.method import Method
from fepost.spectral.registry import binned_amplitudes
from fepost.tensors.components import ROOT3, as_matrices, deviators

TO_STATE = np.column_stack([deviators(np.eye(6)), [1 / 3] * 3 + [0] * 3])
"""A stress times this is its state."""
_BINS = 64


def term_states(frames: Floats, stage: Stage) -> Floats:
    """Give the state of each term of a block with a PSD: (nodes, terms, 6)."""
    terms = stage.weights.frames[0, : stage.weights.frames.shape[1] - stage.static]
    return np.asarray(frames[:, terms] @ TO_STATE)


class RandomStress(NamedTuple):
    """It has a row for each node, and in that for each block that an estimator takes."""

    moments: Floats
    """(4, 6, 6): a stress w·state has the moments w·M·w."""
    means: Floats
    """(6,): the static state."""
    durations: Floats
    """This alone has no row for each node."""


def random_stress(method: Method, frames: Floats) -> RandomStress:
    stages = [stage for stage in method.programme if stage.is_spectral]
    moments, means, durations = np.empty((len(frames), len(stages), 4, 6, 6)), [], []
    for own, stage in zip(moments.transpose(1, 0, 2, 3, 4), stages, strict=True):
        assert stage.excitation
        states = term_states(frames, stage)[:, np.newaxis]
        own[:] = states.transpose(0, 1, 3, 2) @ ((load_factor(stage) ** 2 * stage.excitation.moments) @ states)
        means.append(static_stress(frames, stage) @ TO_STATE)
        durations.append(float(stage.excitation.duration))
    return RandomStress(moments, np.hstack(means), np.array(durations))


def without_shaking(method: Method) -> Method:
    """Make the method that counts the other blocks and the changes between all, and adds up with the distributions."""

    def made() -> Method:
        own = copy(method)
        vars(own).update(programme=at_rest(method.programme), _kept={})
        own.rule = replace(method.rule, accumulate=random_miner, options=no_distributions(method, 1))
        return own

    return method.kept("without shaking", made)


def no_distributions(method: Method, nodes: int) -> Distributions:
    is_random = np.array([stage.is_spectral for stage in method.programme] + [False] * method.transitions)
    return distributions_for(nodes, is_random, MEASURES + len(method.criterion.measures._fields))


def typical_amplitude(method: Method) -> float:
    """Give the amplitude that does most damage in a narrow band, over the RMS."""
    curve = method.criterion.curve(method.material)
    assert curve
    return math.sqrt(curve.slopes[-2] + 1)


def caps_of(shear: Floats | float, tension: Floats) -> Floats:
    """Hold a mean stress to NORMAL_LIMIT times each cycle's shear, as in a count. `shear` is that of unit amplitude."""
    return np.asarray(NORMAL_LIMIT * shear / np.maximum(tension, 1e-100))


def binned_cycles(own: Distributions, block: int, mean: float) -> Floats:
    """Give the first node's cycles as rows of amplitude, count and mean, for pictures and tables."""
    amplitudes, counts = binned_amplitudes(np.where(own.typical[0, block] > 0, own.parts[:1, block], 0), _BINS)
    return np.column_stack([amplitudes[0], counts[0], np.full(_BINS, mean)])


def described_signals(method: Method, frames: Floats, stage: Stage, normals: Floats | None) -> Floats:
    """Give the stress that the RMS and the PSD are reported of, as (nodes, terms, parts) whose squares add up.

    It is the normal stress on the critical plane, if the criterion counts that, and else the von Mises stress.
    """
    states = term_states(frames, stage)
    if normals is None or not method.criterion.counts_normal_stress:
        return np.asarray(ROOT3 * states[..., :5])
    on_plane = np.einsum("ni,cij,nj->nc", normals, as_matrices(np.linalg.inv(TO_STATE)), normals)
    return np.asarray(states @ on_plane[..., np.newaxis])


def random_fields(method: Method, frames: Floats, fields: Fields) -> Fields:
    """Describe each node's stress in the block with a PSD that does most damage there."""
    stages = dict(zip(block_places(method.programme).tolist(), method.programme, strict=True))
    stages = {place: stage for place, stage in stages.items() if stage.is_random}
    shares = fields.get("block_share", np.ones((len(frames), max(stages) + 1)))[:, list(stages)]
    modes = max(stage.excitation.transfer.numbers.max(initial=0) for stage in stages.values() if stage.excitation)
    moments, by_mode = np.zeros((len(stages), 4, len(frames))), np.zeros((len(stages), len(frames), modes))
    for own, of_modes, stage in zip(moments, by_mode, stages.values(), strict=True):
        assert stage.excitation
        signals, numbers = (
            described_signals(method, frames, stage, fields.get("plane_normal")),
            stage.excitation.transfer.numbers,
        )
        by_term = (signals * (stage.excitation.moments[:, np.newaxis] @ signals)).sum(axis=3)
        own[:], of_modes[:, numbers - 1] = by_term.sum(axis=2), by_term[0, :, : len(numbers)]
    # Where no block does damage, the one with the most stress is described.
    main = np.where(shares.any(axis=1), np.nan_to_num(shares).argmax(axis=1), moments[:, 0].argmax(axis=0))
    (m0, _, m2, m4), nodes = moments[main, :, np.arange(len(frames))].T.clip(0), np.arange(len(frames))
    with np.errstate(all="ignore"):
        found = {"rms_stress": np.sqrt(m0), "crossing_rate": np.sqrt(m2 / m0), "irregularity": m2 / np.sqrt(m0 * m4)}
        if modes:
            found["mode_share"] = by_mode[main, nodes] / m0[:, np.newaxis]
    for values in found.values():
        values[:] = np.nan_to_num(values)
        values[np.isnan(ranking(fields))] = np.nan
    return found
