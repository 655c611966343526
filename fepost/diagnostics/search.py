"""The check of the sampled search over planes, which may miss a narrow peak."""

from fepost.diagnostics.solved import Solved
from fepost.notices import Notice, void
from fepost.solvers.choice import samples_planes

MISSED_LOAD = 1.05
"""A node is searched again if it would fail the check at so many times the load. No search has lacked as much."""


def missed_plane(solved: Solved) -> list[Notice]:
    """Search more finely at each node whose pass may rest on the search. A check that fails already is spared that."""
    chosen = solved.fails_with(load=MISSED_LOAD)
    if not (solved.all_pass and chosen.any() and samples_planes(solved.method, solved.discs is not None)):
        return []
    found = solved.again(solved.method.thorough(), chosen)
    broken = chosen & ~solved.keeps(found.nesf, found.damage)
    if not broken.any():
        return []
    worst = solved.worst_of(broken)
    more = found.nesf[worst] / solved.evaluation.nesf[worst] - 1
    text = (
        f"at {solved.place(broken)}, a finer search finds a plane that is worse by {more:.2%} in stress, and on which "
        "the check fails. Take the part as failing there."
    )
    return [void("plane-missed", text)]
