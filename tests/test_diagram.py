import numpy as np
import pytest

import fepost
from tests.support.cycles import STEEL, sinusoid


def test_one_cycle_gives_its_amplitude_over_the_s_n_curve():
    diagram = fepost.sn_diagram(sinusoid(xx=300), STEEL)
    slopes = np.where(diagram.cycles < 1e6, 8, 15)
    assert diagram.nesf == pytest.approx(0.75 * (diagram.cycles / 1e6) ** (1 / slopes), rel=1e-4)


def test_blocks_are_cut_off_at_each_count_and_the_last_goes_on(tmp_path):
    blocks = [fepost.Block(sinusoid(xx=500), repeats=1e4), fepost.Block(sinusoid(xx=450), repeats=5e4)]
    diagram = fepost.sn_diagram(blocks, STEEL, "max-principal", cycles=[2e3, 1e4, 3e4, 2e5])
    high, low = np.array([[2e3, 1e4, 1e4, 1e4], [0, 0, 2e4, 1.9e5]])
    assert diagram.nesf == pytest.approx(((high * 1.25**8 + low * 1.125**8) / 1e6) ** (1 / 8))
    diagram.plot(tmp_path / "sn.png")
    assert (tmp_path / "sn.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [(np.ones((2, 3, 6)), {}, "one point"), (sinusoid(xx=1), {"cycles": [0]}, "above 0")],
)
def test_what_has_no_diagram_is_refused(history, options, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.sn_diagram(history, STEEL, **options)
