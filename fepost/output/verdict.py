"""Findings against the limits of a check."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.analysis.findings import Findings
from fepost.analysis.welds import damage_limit
from fepost.job.check import LIMITS, Check, without_nesf
from fepost.loading.frames import frame_ranges
from fepost.notices import Severity
from fepost.output.rounding import printed
from fepost.output.welds import code_text
from fepost.solvers.evaluation import Evaluation


@dataclass(frozen=True)
class Verdict:
    passed: bool
    reasons: tuple[str, ...]
    """A sentence on each limit of each analysis, and on nodes without a value. Those that fail come first."""
    failures: tuple[str, ...]


def verdict_of(findings: Findings) -> Verdict:
    check, outcomes, found = findings.job.check or Check(), findings.outcomes, list[tuple[bool, str]]()
    for name in check.analyses or outcomes:
        result, limits = outcomes[name], check if outcomes[name].has_nesf else without_nesf(check)
        if name in findings.welds and check.max_damage:
            limits = replace(check, max_damage=damage_limit(check.max_damage, findings.welds[name].design))
        found += _against_limits(findings, name, result.evaluation, limits)
        if name in findings.welds:
            found.append((True, f"{name}: judged by {code_text(findings.welds[name])}."))
        else:
            found += _of_analysis(findings, name, check)
        if len(missed := result.unevaluated):
            holds = len(missed) <= check.allow_unevaluated
            remedy = (
                "The check allows that."
                if holds
                else f"Mend that, name the sets that count, or set allow_unevaluated = {len(missed)} in [check]."
            )
            first = findings.mesh.node_name(missed[0])
            found.append(
                (holds, f"{name}: {len(missed)} nodes could not be evaluated (the first is {first}). {remedy}")
            )
    found += [(True, sentence) for sentence in _welds_left_out(findings, check)]
    for notice in findings.notices:
        is_void = notice.severity == Severity.VOID
        if notice.code in check.accept:
            found.append((True, f"The check accepts the notice {notice.code}: {notice.text}"))
        elif check.fail_on_warnings or (is_void and check.fail_on_warnings is None):
            remedy = f'If you have looked into it, add accept = ["{notice.code}"] to [check].'
            found.append((False, f"A warning counts: {notice.text} {remedy}"))
        elif is_void:
            found.append((True, f"fail_on_warnings = false lets the notice {notice.code} pass: {notice.text}"))
    failures = tuple(reason for holds, reason in found if not holds)
    return Verdict(not failures, failures + tuple(reason for holds, reason in found if holds), failures)


def _against_limits(findings: Findings, name: str, evaluation: Evaluation, limits: Check) -> list[tuple[bool, str]]:
    found = []
    for key in LIMITS:
        (side, _, field), limit = key.partition("_"), getattr(limits, key)
        if limit is not None and (values := getattr(evaluation, field)) is not None:
            # np.nanargmin would take a NaN for one more infinite life.
            node = int(np.argmax(values == (np.nanmin(values) if side == "min" else np.nanmax(values))))
            holds = bool(values[node] >= limit if side == "min" else values[node] <= limit)
            shown = printed(field, values[node])
            relation = {"min": ("below", "at least"), "max": ("above", "at most")}[side][holds]
            shown += f" {findings.life_unit}" if field == "life" and findings.job.life_unit else ""
            place = findings.mesh.node_name(node)
            found.append((holds, f"{name}: {field.replace('_', ' ')} {shown} at {place} is {relation} {limit:g}."))
    return found


def _of_analysis(findings: Findings, name: str, check: Check) -> list[tuple[bool, str]]:
    """Hold the part's probability of failure against its limit, and say what the analysis covers."""
    result, found = findings.analyses[name], []
    if (failure := result.part_failure) and (limit := check.max_failure_probability):
        holds, shown = failure.probability <= limit, printed("probability", failure.probability)
        relation = "at most" if holds else "above"
        found.append((holds, f"{name}: the part's probability of failure {shown} is {relation} {limit:g}."))
    share = f"{np.count_nonzero(~np.isnan(result.ranks))} of {len(result.ranks)} nodes"
    if left_out := "; ".join(map(str, result.analysis.exclude)):
        found.append((True, f"{name}: leaves out {left_out}, and covers {share}."))
    if sets := result.analysis.sets:
        found.append((True, f"{name}: covers only {', '.join(sets)}, {share}."))
    return found


def _welds_left_out(findings: Findings, check: Check) -> list[str]:
    sentences = [f"{name}: does not count." for name in findings.welds if check.analyses and name not in check.analyses]
    wholly, partly = next((result.stress.unjudged for result in findings.welds.values()), ((), ()))
    if wholly:
        sentences.append(f"Of the lines where plates meet, no weld judges {frame_ranges(wholly)}.")
    if partly:
        sentences.append(
            f"Of the lines where plates meet, only a part or some plates of {frame_ranges(partly)} are judged."
        )
    return sentences
