"""The check that an envelope is no milder than a cycle between two of its load cases."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from fepost.diagnostics.solved import Solved
from fepost.loading.history import Weights
from fepost.notices import Notice

_NEVER_MILDER = (
    *("findley", "mcdiarmid-max", "max-principal", "papuga", "macha", "gough-pollard"),
    *("crossland", "dang-van-amplitude", "papadopoulos"),
)
"""A further case cannot lower these. In the others it may turn the critical plane, or take a mean stress away."""
_MOST_BY_A_PAIR, _MOST_CASES = 3.0, 64


def pair_notices(solved: Solved) -> list[Notice]:
    """Put each pair of cases in the envelope's place, at the nodes that would fail at three times the load."""
    method = solved.method
    places = [place for place, stage in enumerate(method.programme) if stage.is_envelope]
    if not (places and method.counts_cycles and solved.all_pass) or method.criterion_name in _NEVER_MILDER:
        return []
    chosen = solved.fails_with(load=_MOST_BY_A_PAIR)
    remedy = f"{method.criterion_name} may find a cycle of two load cases worse than all of them. Use findley."
    for place in places if chosen.any() else ():
        stage = method.programme[place]
        frames, factors = stage.weights
        cases = np.unique(np.hstack([frames, factors]), axis=0, return_index=True)[1].tolist()
        if len(cases) > _MOST_CASES:
            text = f"the envelope has too many cases to try each pair at {{place}}, and {remedy}"
            return solved.notices("envelope-pair", chosen, chosen, text)
        for pair in map(list, combinations(cases, 2)) if len(cases) > 2 else ():
            programme = list(method.programme)
            programme[place] = replace(stage, weights=Weights(frames[pair], factors[pair]))
            if (broken := solved.compare(method.changed(programme), chosen)[1]).any():
                text = f"{{place}} passes the envelope, but fails a cycle between two of its cases: {remedy}"
                return solved.notices("envelope-pair", broken, broken, text)
    return []
