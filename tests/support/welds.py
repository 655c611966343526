"""Welded models with stresses of our own choice, which need no solver."""

from pathlib import Path

import numpy as np

import fepost
from meshes.welded import t_joint


def impose(deck, text, *fields):
    """Write a deck, and a table for each function that gives the stresses (nodes, 6) at points. Gives a job's keys."""
    Path("model.inp").write_text(text)
    names = [f"frame{number}.csv" for number in range(1, len(fields) + 1)]
    for name, field in zip(names, fields, strict=True):
        stress = np.broadcast_to(field(deck.points) if callable(field) else field, (len(deck.points), 6))
        table = np.column_stack([np.arange(len(stress)) + 1, stress])
        np.savetxt(name, table, ["%d"] + ["%.12g"] * 6, ",", header="node,S11,S22,S33,S12,S23,S13", comments="")
    return {"results": names, "mesh": "model.inp"}


def stress(points=None, **components):
    """Make stresses (points, 6) from components by name."""
    zero = 0.0 if points is None else 0 * points[:, 0]
    return np.stack([components.get(name, 0.0) + zero for name in ("xx", "yy", "zz", "xy", "yz", "xz")], axis=-1)


def unit_joint():
    """A T-joint whose frames 1 to 3 are a uniform σ⊥, τ∥ and σ∥ of 1 MPa."""
    return impose(*t_joint(10), stress(xx=1), stress(xz=1), stress(zz=1))


def assess(model, blocks, check=None, **keys):
    weld = fepost.Weld(**{"toe": "TOE", "plate": "PLATE", "curve": "IIW-90"} | keys)
    blocks = [blocks] if isinstance(blocks, fepost.Block) else blocks
    return fepost.run(fepost.Job(**model, blocks=blocks, welds=[weld], check=check))


def worst(model, blocks, field="damage", **keys):
    return float(np.nanmax(getattr(assess(model, blocks, **keys)["weld"], field)))


def cycles(stress_range, repeats=None, frame=1, **keys):
    return fepost.Block(frames=[frame], scale=stress_range, repeats=repeats, **{"ratio": 0} | keys)


def codes_of(assessment, severity="void"):
    return sorted({notice.code for notice in assessment.notices if notice.severity == severity})
