"""Without numba's internals, fepost gives the same numbers."""

import json
import os
import subprocess
import sys

import pytest

SCRIPT = """
import gc, json, sys, warnings, numpy as np, numba
gc.set_threshold(50_000)
exec(sys.argv[1])
import fepost
from fepost.jit.internals import KNOWN_INTERNALS
warnings.simplefilter("ignore")
steel = fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8)
stress = np.random.default_rng(0).normal(0, 90, (3, 20, 6))
blocks = [fepost.Block(stress, counting="rainflow", repeats=1e4), fepost.Block(stress + 99, repeats=9)]
nesf = fepost.evaluate(blocks, steel).nesf.tolist() if sys.argv[2] == "True" else None
print(json.dumps([KNOWN_INTERNALS, nesf]))
"""


def run(change="", evaluates=False, **environment):
    command = [sys.executable, "-c", SCRIPT, change, str(evaluates)]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


@pytest.mark.slow
def test_plain_numba_takes_over_where_an_internal_has_gone():
    fast, expected = run("", True)
    plain, found = run("del numba.core.caching.IndexDataCacheFile", True, NUMBA_OPT="0")  # which compiles sooner
    assert (fast, plain) == (True, False)
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_a_newer_numba_is_tried_once_and_the_outcome_is_kept(tmp_path):
    newer = "numba.version_info = numba.version_info._replace(short=(9, 0))"
    assert run(newer, NUMBA_CACHE_DIR=str(tmp_path))[0]
    (note,) = tmp_path.glob("numba-*.txt")
    note.write_text("fails")
    assert not run(newer, NUMBA_CACHE_DIR=str(tmp_path))[0]
    assert not run(FEPOST_PLAIN_NUMBA="1")[0]
