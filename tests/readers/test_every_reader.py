"""What every reader must do: give back a known history, and never pass a cut file for a whole one."""

import gzip

import pytest

from fepost.readers.registry import FORMATS
from tests.support.formats import WRITERS, Case


@pytest.fixture(params=WRITERS)
def case(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Case(request.param, tmp_path)


def test_every_format_has_a_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    contents = [Case(name, tmp_path).content for name in WRITERS]
    assert {next(known.name for known in FORMATS if known.recognises(c)) for c in contents} == {
        known.name for known in FORMATS
    }


def test_the_history_comes_back_plain_and_gzipped(case):
    for content in (case.content, gzip.compress(case.content)):
        results = case.read(content)
        assert len(results.frames) == case.frames
        case.check(results)


@pytest.mark.slow
def test_a_cut_anywhere_gives_a_clear_error_or_whole_frames(case, capfd, request):
    capfd.readouterr()
    size = len(case.content)
    line_ends = {at + 1 for at in range(size) if case.content[at] == 10}
    starts_process = not (case.mesh or case.name.startswith(("frd", "fil", "rst", "op2")))
    cuts = (3 if starts_process else 50) * request.config.getoption("--damages")
    line_ends = sorted(line_ends)[:: len(line_ends) // cuts + 1]
    for length in sorted({*range(0, size, size // cuts + 1), *range(max(size - cuts // 7, 0), size), *line_ends}):
        if results := case.read(case.content[:length]):
            case.check(results)
    assert capfd.readouterr() == ("", "")
