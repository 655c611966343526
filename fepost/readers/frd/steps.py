"""Which stress blocks of an .frd file are states of load."""

from collections.abc import Iterable
from itertools import pairwise

from fepost.readers.frd.contents import BUCKLING, FREQUENCY, STATIC, TIME, ResultBlock

_COMPLEX = {"STRESSI", "PSTRESS", "DISPI", "PDISP"}


def load_states(blocks: list[ResultBlock]) -> tuple[list[ResultBlock], list[str]]:
    """The stress blocks that belong in a history, and a sentence on each kind that is left out."""
    harmonic = {block.frame.step for block in blocks if block.name in _COMPLEX}
    kept: list[ResultBlock] = []
    left_out: dict[str, list[int]] = {}
    for block in (block for block in blocks if block.name == "STRESS"):
        if block.analysis == FREQUENCY:
            kind = "mode shapes of a frequency step, whose size is arbitrary"
        elif block.analysis == BUCKLING:
            kind = "mode shapes of a buckling step, whose size is arbitrary"
        elif block.frame.step in harmonic:
            kind = "real parts of a steady-state response, which are not instants in time"
        else:
            kept.append(block)
            continue
        left_out.setdefault(kind, []).append(block.frame.step)
    notes = [f"{_steps(steps)}: left out {len(steps)} {kind}." for kind, steps in left_out.items()]
    restarted = [
        b.frame.step for a, b in pairwise(kept) if a.frame.step == b.frame.step and b.frame.time < a.frame.time
    ]
    if restarted:
        notes.append(
            f"{_steps(restarted)}: time starts again, as for each frequency of a periodic response. "
            "Choose the frames of one period."
        )
    return kept, notes


def steps_without_stress(blocks: list[ResultBlock]) -> list[str]:
    """A warning if load steps have results but no stresses, and so are missing from the history."""
    loaded = {block.frame.step for block in blocks if block.analysis in (STATIC, TIME) and block.name == "DISP"}
    bare = loaded - {block.frame.step for block in blocks if block.name == "STRESS"}
    if not bare:
        return []
    return [f'{_steps(bare)}: no stresses were written. If it belongs to the cycle, add "*EL FILE" with "S" to it.']


def _steps(steps: Iterable[int]) -> str:
    numbers = sorted(set(steps))
    return f"step{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
