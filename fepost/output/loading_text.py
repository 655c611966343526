"""The loading in words, so that a reader sees what was taken."""

from pathlib import Path

from fepost.analysis.findings import Findings
from fepost.job.life_unit import LifeUnit
from fepost.loading.block import Block, Term, channel_terms, has_limits, is_file, static_terms
from fepost.loading.frames import frame_ranges
from fepost.loading.programme import Stage
from fepost.loading.vibration.keys import is_timed
from fepost.material.surface import USUAL_KNEE
from fepost.output.vibration import vibration_text


def loading_lines(findings: Findings) -> list[str]:
    pairs = list(zip(findings.job.blocks, findings.programme, strict=True))
    limit = "each material's fatigue limit" if findings.job.regions else "the fatigue limit"
    lines = []
    for number, (block, stage) in enumerate(pairs, 1):
        if block.name:
            label = f"Block {number}, {block.name}:"
        elif len(pairs) > 1:
            label = f"Block {number}:"
        elif stage.excitation:
            label = "Load:  "
        elif stage.counts is not None:
            label = "Cycles:"
        else:
            label = "History:" if stage.rainflow else "Cycle: "
        applied = f"against {limit}" if block.repeats is None else f"applied {block.repeats:g} times"
        if is_timed(block) and block.repeats in (None, 1):
            lines.append(f"{label} {', '.join(_described(block, stage))}")
            continue
        if block.repeats is None and any(own.problem.methods[0].is_strain_life for own in findings.analyses.values()):
            applied += f", or under strain-life applied {1 if stage.rainflow else USUAL_KNEE:g} times"
        if block.repeats is None and findings.welds:
            at_welds = (
                "applied once"
                if stage.rainflow or stage.counts is not None
                else "against the knee of each weld's curve"
            )
            applied = f"{applied}; at welds {at_welds}" if findings.analyses else at_welds
        lines.append(f"{label} {', '.join(_described(block, stage))}, {applied.replace(' 1 times', ' once')}")
    if isinstance(unit := findings.job.life_unit, LifeUnit):
        lines.append(f"Life:   in {unit.name}, of which all this loading stands for {unit.per_run:g}")
    return lines


def _described(block: Block, stage: Stage) -> list[str]:
    if stage.excitation:
        return [vibration_text(block, stage.excitation), *(f"plus static {_term(own)}" for own in static_terms(block))]
    if stage.counts is not None:
        name = Path(str(block.histogram)).name if is_file(block.histogram) else "a histogram"
        text = f"{stage.counts.sum():g} cycles of {name} on frame {stage.chosen[0]}"
    elif block.rotating:
        text = f"one turn through frames {block.rotating[0]} and {block.rotating[1]}"
    elif has_limits(block):
        text = ", ".join(
            f"{name} from {term.limits[0]:g} to {term.limits[1]:g} x {_term(term)}"
            for name, term in channel_terms(block)
            if term.limits
        )
    elif stage.chosen:
        text = f"frame{('s' if len(stage.chosen) > 1 else '')} {frame_ranges(stage.chosen)}"
    else:
        name = Path(str(block.loads)).name if is_file(block.loads) else "loads"
        name += f", sheet {block.sheet}" if block.sheet else ""
        for ends, what in ((block.sample_range, "sample"), (block.time_range, "time")):
            name += f" from {what} {ends[0]:.10g} to {ends[1]:.10g}" if ends else ""
        channels = ", ".join(
            f"{'column ' if str(column).isdigit() else ''}{column} x {_term(term)}"
            for column, term in channel_terms(block)
        )
        text = f"{len(stage.weights.frames) - block.with_zero} samples of {name}" + (
            f" ({channels})" if channels else ""
        )
    text += f" times {block.scale:g}" if block.scale != 1 else ""
    text += " and the unloaded state" if block.with_zero else ""
    parts = [text if block.ratio is None else f"{text} as the peak, at R = {block.ratio:g}"]
    parts += [f"plus static {_term(term)}" for term in static_terms(block)]
    if stage.is_envelope:
        parts.append("as an envelope")
    elif stage.rainflow or not stage.chosen:
        parts.append("rainflow" if stage.rainflow else "as one cycle")
    return parts + [f"{key} = {getattr(block, key)}" for key in ("gate", "residue") if getattr(block, key) is not None]


def _term(term: Term) -> str:
    if term.stress is not None:
        return "stress"
    of = f" of {term.results.name}" if term.results else ""
    return f"frame {term.frame or 1}{of}" + (f" x {term.scale:g}" if term.scale != 1 else "")
