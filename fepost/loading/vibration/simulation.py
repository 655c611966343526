"""Blocks with a PSD, made into histories that are counted like any other."""

import math
from dataclasses import replace

import numpy as np

from fepost.arrays import Floats
from fepost.loading.history import Weights
from fepost.loading.programme import Programme, Stage
from fepost.loading.static import at_load
from fepost.loading.vibration.excitation import ANY_PSD
from fepost.loading.vibration.gaussian import REACH, gaussian_history

_VALUES, _FEWEST, _MOST = 2**23, 2**17, 2**20
"""By default the records of a programme hold so many factors together, within these numbers of samples each."""
PIECES = 16
STUDENT = 2.13
"""So many standard errors hold the mean of PIECES values 19 times in 20."""


def load_factor(stage: Stage) -> float:
    """Give the factor by which a block with a PSD has been scaled since it was resolved."""
    assert stage.excitation
    variances = stage.excitation.moments[0].diagonal()
    term = int(variances.argmax())
    return math.sqrt(np.mean(stage.weights.factors[:, term] ** 2) / variances[term]) if variances[term] else 0.0


def _with_factors(stage: Stage, factors: Floats) -> Weights:
    frames, static = stage.weights.frames[0], stage.weights.factors[0, factors.shape[1] :]
    factors = np.hstack([factors, np.tile(static, (len(factors), 1))]) if len(static) else factors
    return Weights(np.tile(frames, (len(factors), 1)), factors)


def simulated(programme: Programme, samples: int | None, seed: int) -> list[Stage]:
    terms = sum(stage.weights.frames.shape[1] for stage in programme if stage.is_spectral)
    samples = samples or int(np.clip(2 ** round(math.log2(_VALUES / max(terms, 1))), _FEWEST, _MOST))
    stages = list(programme)
    for place, stage in enumerate(programme):
        if stage.excitation is ANY_PSD:
            stages[place] = replace(stage, rainflow=True)
        elif stage.excitation and stage.is_spectral:
            factors, seconds = gaussian_history(stage.excitation, samples, seed + place)
            factors *= load_factor(stage)
            repeats = (stage.repeats or 1) * stage.excitation.duration / seconds
            weights, times = _with_factors(stage, factors), np.linspace(0, seconds, samples + 1)
            stages[place] = replace(stage, weights=weights, rainflow=True, repeats=repeats, times=times)
    return stages


def piece_of(programme: Programme, piece: int) -> list[Stage]:
    """Let one of the PIECES of each simulated record stand for all of it."""
    stages = list(programme)
    for place, stage in enumerate(programme):
        if stage.is_random and stage.times is not None:
            size = len(stage.weights.frames) // PIECES
            weights = stage.weights.piece(piece, size)
            repeats = (stage.repeats or 1) * PIECES
            stages[place] = replace(stage, weights=weights, repeats=repeats, times=stage.times[: size + 1])
    return stages


def lines_in_record(stress: Floats, programme: Programme) -> Floats:
    """Count the sines that make up each stress (rows, frames, components) in the coarsest simulated record.

    A record of T seconds has one in every 1/T Hz, so a narrow resonance may have only a few. They lack its high peaks.
    """
    fewest = np.full(len(stress), np.inf)
    for stage in programme:
        if stage.excitation and stage.is_random and stage.times is not None:
            variances = stage.excitation.moments[0].diagonal()
            parts = (stress[:, stage.weights.frames[0, : len(variances)]] ** 2).sum(axis=2) * variances
            with np.errstate(divide="ignore", invalid="ignore"):
                widths = (parts.sum(axis=1) / (parts @ stage.excitation.bandwidths**-0.5)) ** 2
            fewest = np.fmin(fewest, widths * stage.times[-1])
    return fewest


def scatter_of(pieces: Floats) -> Floats:
    """Give the share by which the mean of some results (PIECES, ...) may be off, 19 times in 20."""
    with np.errstate(all="ignore"):
        errors = pieces.std(axis=0, ddof=1) / math.sqrt(PIECES) / pieces.mean(axis=0)
    return np.asarray(STUDENT * np.nan_to_num(errors))


def at_rarest_peak(programme: Programme) -> list[Stage]:
    """Widen the states of each PSD to √(2·ln N) times the RMS, which one of its N cycles is expected to reach."""
    stages = list(programme)
    for place, stage in enumerate(programme):
        if stage.excitation and stage.is_spectral:
            cycles = stage.excitation.crossing_rate * stage.excitation.duration * (stage.repeats or 1)
            stages[place] = at_load([stage], max(math.sqrt(2 * math.log(max(cycles, 1))) / REACH, 1))[0]
    return stages


def at_rest(programme: Programme) -> list[Stage]:
    """Leave only the static stress of each block with a PSD, as a cycle without amplitude."""
    return [
        replace(
            stage, weights=_with_factors(stage, np.zeros((2, len(stage.excitation.transfer.direct)))), excitation=None
        )
        if stage.excitation and stage.is_spectral
        else stage
        for stage in programme
    ]
