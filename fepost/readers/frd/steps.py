"""Which stress blocks of an .frd file are states of load."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from fepost.notices import Notice, warning
from fepost.readers.frd.contents import BUCKLING, FREQUENCY, STATIC, TIME, ResultBlock

_COMPLEX = {"STRESSI", "PSTRESS", "DISPI", "PDISP"}


def complex_steps(blocks: Iterable[ResultBlock]) -> set[int]:
    return {block.frame.step for block in blocks if block.name in _COMPLEX}


def load_states(blocks: list[ResultBlock], name: str = "STRESS") -> tuple[list[ResultBlock], list[Notice]]:
    """The stress blocks that belong in a history, and a sentence on each kind that is left out."""
    harmonic = complex_steps(blocks)
    kept: list[ResultBlock] = []
    left_out: Counter[str] = Counter()
    for block in (block for block in blocks if block.name == name):
        if block.analysis == FREQUENCY and block.frame.step in harmonic:
            kind = "a frequency step whose modes are complex, as those of cyclic symmetry are"
        elif block.analysis == FREQUENCY:
            kind = "a frequency step, whose mode shapes have no true size"
        elif block.analysis == BUCKLING:
            kind = "a buckling step, whose mode shapes have no true size"
        elif block.frame.step in harmonic:
            kind = "a steady-state response, whose real and imaginary parts are not instants in time"
        else:
            kept.append(block)
            continue
        left_out[kind] += 1
    notes: list[Notice] = [
        warning("steps-left-out", f"left out {count} stress block{('s' if count > 1 else '')} of {kind}.")
        for kind, count in left_out.items()
    ]
    restarted = [
        b.frame.step for a, b in pairwise(kept) if a.frame.step == b.frame.step and b.frame.time < a.frame.time
    ]
    if restarted:
        text = (
            f"{_steps(restarted)}: time starts again, as for each frequency of a periodic response. "
            "Choose the frames of one period."
        )
        notes.append(warning("time-restarts", text))
    return kept, notes


def steps_without_stress(blocks: list[ResultBlock], name: str) -> list[Notice]:
    """A warning if load steps have results but no stresses, and so are missing from the history."""
    loaded = {block.frame.step for block in blocks if block.analysis in (STATIC, TIME) and block.name != "NDTEMP"}
    bare = loaded - {block.frame.step for block in blocks if block.name == name}
    if not bare:
        return []
    text = f'{_steps(bare)}: no stresses were written. If it belongs to the cycle, add "*EL FILE" with "S" to it.'
    return [warning("step-without-stress", text)]


def _steps(steps: Iterable[int]) -> str:
    numbers = sorted(set(steps))
    return f"step{('s' if len(numbers) > 1 else '')} {', '.join(map(str, numbers))}"
