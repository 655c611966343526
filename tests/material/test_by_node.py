"""Strengths that differ from node to node."""

import numpy as np
import pytest

from fepost.loading.from_arrays import as_programme
from fepost.material.by_node import influence_of
from fepost.solvers.method import Method
from fepost.solvers.solve import solve
from tests.support.cycles import STEEL, sinusoid

LIMITS = np.array([400.0, 300, 500, 300, 450])


def solved(cycle, criterion, **strengths):
    given = as_programme(np.repeat(cycle[np.newaxis], len(LIMITS), axis=0))
    method = Method(criterion, "miner", {}, STEEL, given.programme)
    return solve(
        method.under(influence_of("a test", LIMITS, strengths, STEEL, False)), given.stress, np.arange(len(LIMITS))
    )


def test_tension_is_held_against_each_nodes_own_limit():
    found = solved(sinusoid(xx=480), "findley", fatigue_limit=LIMITS, torsion_limit=0.65 * LIMITS)
    assert found.nesf == pytest.approx(480 / LIMITS, rel=1e-3)
    assert found.life[[0, 1]] == pytest.approx(STEEL.knee_cycles * (LIMITS[:2] / 480) ** STEEL.slope, rel=1e-2)


def test_the_proportions_of_the_strengths_may_differ_too():
    torsion = LIMITS * [0.6, 0.65, 0.7, 0.75, 0.8]
    found = solved(sinusoid(xy=200), "findley", fatigue_limit=LIMITS, torsion_limit=torsion)
    assert found.nesf == pytest.approx(200 / torsion, rel=2e-3)
