"""How far the deviator's path is from a straight line."""

import math

import numpy as np

from fepost.arrays import Floats
from fepost.jit.kernel import inlined, kernel
from fepost.loading.history import Weights, deviator_at
from fepost.loading.programme import Programme
from fepost.tensors.components import Deviator, difference


def spread_weights(programme: Programme) -> list[Weights]:
    """For each block, weights whose samples have the same covariance as its own, but are few where it has loads."""
    shortened = []
    for frames, factors in (stage.weights for stage in programme):
        if len(frames) > 2 * frames.shape[1] and (frames == frames[0]).all():
            root = np.linalg.qr(factors - factors.mean(axis=0)).R * math.sqrt(frames.shape[1] / len(frames))
            frames, factors = frames[: 2 * len(root)].copy(), np.ascontiguousarray(np.vstack([root, -root]))
        shortened.append(Weights(frames, factors))
    return shortened


def nonproportionality(frames: Floats, blocks: list[Weights]) -> Floats:
    """(nodes,), from 0 for a straight path to 1 for a circle: the ratio of the axes of an elliptic one.

    It follows from the first two invariants of the deviator's covariance, summed over the blocks.
    """
    covariance = np.zeros((len(frames), 25))
    for weights in blocks:
        _add_covariance(frames, weights, covariance)
    with np.errstate(invalid="ignore", divide="ignore"):
        trace = np.einsum("nii->n", covariance.reshape(-1, 5, 5))
        covariance /= trace[:, np.newaxis]
        squares = np.einsum("nk,nk->n", covariance, covariance)
        gap = np.sqrt(np.clip(2 * squares - 1, 0, 1))
        return np.where(trace == 0, 0.0, np.sqrt((1 - gap) / (1 + gap)))


@inlined
def _plus(total: Deviator, factor: float, s: Deviator) -> Deviator:
    return (
        total[0] + factor * s[0],
        total[1] + factor * s[1],
        total[2] + factor * s[2],
        total[3] + factor * s[3],
        total[4] + factor * s[4],
    )


@kernel
def _add_covariance(frames: Floats, weights: Weights, covariance: Floats) -> None:
    """Samples are taken from the first, so that a large mean costs no digits."""
    share, zero = 1 / len(weights.frames), (0.0, 0.0, 0.0, 0.0, 0.0)
    for node in range(len(frames)):
        first, mean, rows = deviator_at(frames[node], weights, 0), zero, (zero, zero, zero, zero, zero)
        for t in range(1, len(weights.frames)):
            s = difference(deviator_at(frames[node], weights, t), first)
            mean = _plus(mean, share, s)
            rows = (
                _plus(rows[0], s[0], s),
                _plus(rows[1], s[1], s),
                _plus(rows[2], s[2], s),
                _plus(rows[3], s[3], s),
                _plus(rows[4], s[4], s),
            )
        for i in range(5):
            for j in range(5):
                covariance[node, 5 * i + j] += share * rows[i][j] - mean[i] * mean[j]
