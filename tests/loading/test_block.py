import numpy as np
import pytest

import fepost
from fepost.loading.frames import frame_numbers, frame_ranges


@pytest.mark.parametrize(
    ("choice", "frames", "text"),
    [
        ("1-3, 7", (1, 2, 3, 7), "1-3,7"),
        (2, (2,), "2"),
        ([5, "1-2"], (5, 1, 2), "5,1-2"),
        (np.arange(1, 3), (1, 2), "1-2"),
    ],
)
def test_frames_are_named_from_one(choice, frames, text):
    assert frame_numbers(choice) == frames
    assert frame_ranges(frames) == text


@pytest.mark.parametrize(
    "settings",
    [
        *({"frames": frames} for frames in (0, -1, "3-1", "", "1;2", [], [1.5], [True], "1-999999999")),
        {"repeats": -5},
        {"ratio": 1},
        {"ratio": -1, "with_zero": True},
        {"with_zero": "no"},
    ],
)
def test_an_impossible_block_is_refused_by_its_key(settings):
    with pytest.raises(fepost.InputError, match=next(iter(settings))):
        fepost.Block(**settings)
