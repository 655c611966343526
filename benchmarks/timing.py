"""Times taken side by side, so that a noisy machine slows all contenders alike."""

import time


def best_times(*functions, rounds=5):
    """The shortest time of each, in seconds, after one round to warm up. They take turns."""
    best = [float("inf")] * len(functions)
    for turn in range(rounds + 1):
        for i, function in enumerate(functions):
            start = time.perf_counter()
            function()
            if turn:
                best[i] = min(best[i], time.perf_counter() - start)
    return best
