"""Long histories: errors against a dense search, growth, other methods. python benchmarks/long_histories.py"""

import time
import warnings
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import service_yardstick
from scipy.spatial.transform import Rotation

import fepost
from fepost.solvers import long_histories, search_plan

STEEL = fepost.Material(
    fatigue_limit=400, torsion_limit=260, pulsating_limit=330, ultimate_strength=1500, knee_cycles=1e6, slope=6
)
STRAIGHT = replace(STEEL, slope_after_knee=6)


def noise(rng, samples, channels, centre, width):
    """Loads of unit deviation in a band round a frequency, which is in cycles per sample."""
    frequencies = np.fft.rfftfreq(samples)[:, np.newaxis]
    spectrum = np.exp(-(((frequencies - centre) / width) ** 2) + 2j * np.pi * rng.random((len(frequencies), channels)))
    loads = np.fft.irfft(spectrum, samples, axis=0)
    return loads / loads.std(axis=0)


def road(rng, samples, channels):
    """Slow swings, a resonance and hiss, on ten stretches of road with four potholes."""
    loads = noise(rng, samples, channels, 0, 0.008) + 0.3 * noise(rng, samples, channels, 0.05, 0.01)
    loads += 0.03 * rng.normal(size=loads.shape)
    loads *= rng.lognormal(0, 0.35, (10, channels))[np.arange(samples) * 10 // samples]
    for at in rng.integers(0, samples - 60, 4):
        loads[at : at + 60] += np.hanning(60)[:, np.newaxis] * rng.normal(0, 3, channels)
    return loads


def unit_stresses(rng, nodes, channels):
    """Three nodes in four lie on a free surface, each in axes of its own."""
    raw = rng.normal(0, 8, (nodes, channels, 3, 3)) * rng.lognormal(0, 0.8, (nodes, channels, 1, 1))
    tensors, on_surface = raw + raw.swapaxes(2, 3), np.arange(nodes) % 4 != 3
    tensors[on_surface, :, 2, :] = tensors[on_surface, :, :, 2] = 0
    turn = Rotation.from_quat(rng.normal(size=(nodes, 4))).as_matrix()[:, np.newaxis]
    return np.ascontiguousarray((turn @ tensors @ turn.swapaxes(2, 3))[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])


def programmes(samples, nodes, seed=0):
    """Each is a list of blocks. Most are made to fool a digest."""
    rng, time = np.random.default_rng(seed), np.arange(samples)
    unit, even = unit_stresses(rng, nodes, 9), unit_stresses(rng, nodes, 4)
    even *= 100 / np.linalg.norm(even, axis=2, keepdims=True)

    def block(loads, repeats=1000, stress=even):
        return fepost.Block(stress[:, : loads.shape[1]], loads=loads, repeats=repeats)

    def overloaded(small, size):
        loads = np.column_stack([small, np.zeros((samples, 2))])
        loads[samples // 3 : samples // 3 + 80, 2] = size * np.sin(np.arange(80) * np.pi / 40)
        return loads

    ripple, many = np.column_stack([np.sin(time * 0.9), 0.5 * np.sin(time * 0.63)]), (samples / 7) ** (1 / 6)
    drift = np.column_stack([12 * np.sin(2 * np.pi * time / samples), 8 * time / samples])
    event, short = road(rng, samples, 4), 0.35 * road(rng, 300, 4)[:, ::-1]
    return {
        "a road, nine channels": [block(road(rng, samples, 9), stress=unit)],
        "stationary noise": [block(noise(rng, samples, 4, 0.08, 0.05))],
        "a ripple on one plane, an overload on another": [block(overloaded(ripple, 1.05 * many))],
        "slow noise on one plane, an overload on another": [block(overloaded(noise(rng, samples, 2, 0.01, 0.004), 6))],
        "small cycles on a drifting mean": [block(np.hstack([noise(rng, samples, 2, 0.1, 0.03), drift]))],
        "a short event a million times, a long one ten times": [block(event, 10), block(short, 1e6)],
        "ten events with means": [
            block(road(rng, samples // 10, 9) + rng.normal(size=9), 10 ** rng.uniform(1, 4), unit) for _ in range(10)
        ],
    }


def dense(blocks, material=STRAIGHT, criterion="findley", **options):
    """Count in full on every plane of the search for short histories, which is the densest that fepost has."""
    with patch.object(long_histories, "LONG", np.inf), patch.object(search_plan, "_SHORT", np.inf):
        return fepost.evaluate(blocks, material, criterion, **options)


def seconds(blocks, material=STRAIGHT, criterion="findley", rounds=2, **options):
    """The best processor time on one thread."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        fepost.evaluate(blocks, material, criterion, threads=1, **options)
        times.append(time.process_time() - start)
    return min(times)


def errors(samples=30_000, nodes=40):
    print(f"{'NESF against a dense search':54}  lowest  one in ten")
    for name, blocks in programmes(samples, nodes).items():
        error = fepost.evaluate(blocks, STRAIGHT).nesf / dense(blocks).nesf - 1
        print(f"{name:54}{error.min():+8.2%}{np.quantile(error, 0.1):+12.2%}")


def rare_errors(roads=24, nodes=64):
    """Hold the usual search against the finer one that a check uses."""
    found = []
    for seed in range(100, 100 + roads):
        loads, stress = service_yardstick.road(100_000, 9, seed), service_yardstick.unit_stresses(nodes, 9, seed)
        block = fepost.Block(stress, loads=loads, repeats=1000)
        with patch.object(long_histories, "_USUAL", long_histories._THOROUGH):
            finer = fepost.evaluate(block, STRAIGHT).nesf
        found.append(fepost.evaluate(block, STRAIGHT).nesf / finer - 1)
    error = np.concatenate(found)
    print(f"\n{len(error)} nodes on {roads} roads of 100,000 samples: {np.count_nonzero(error < -0.01)} over 1% low")
    print(f"lowest {error.min():+.2%}, one in ten {np.quantile(error, 0.1):+.2%}")


def growth():
    rng = np.random.default_rng(0)
    print("\nsamples  channels  ns per node and sample")
    for samples, channels in ((10**4, 9), (10**5, 9), (10**6, 9), (10**5, 3), (10**5, 60)):
        nodes = max(10**7 // samples, 24)
        block = fepost.Block(unit_stresses(rng, nodes, channels), loads=road(rng, samples, channels), repeats=1000)
        print(f"{samples:7}{channels:10}{1e9 * seconds(block) / nodes / samples:24.0f}")


def methods():
    blocks = programmes(100_000, 24)["a road, nine channels"]
    rules = {"marin": {"exponent": 6}, "pavlov": {}, "sequence": {"exponent": 3}, "serensen-kogaev": {}, "complex": {}}
    times = {name: seconds(blocks, criterion=name) for name in ("findley", "papuga", "matake", "max-principal")}
    times |= {f"{name}, two slopes": seconds(blocks, STEEL, name) for name in ("findley", "matake", "mcdiarmid-max")}
    times |= {name: seconds(blocks, rule=name, **options) for name, options in rules.items()}
    print("\ncost relative to findley with miner")
    for name, own in times.items():
        print(f"{name:28}{own / times['findley']:6.1f}")


def many_blocks():
    rng = np.random.default_rng(0)
    print("\n200 blocks against 20, and against 200 under miner")
    stress, repeats = rng.normal(0, 90, (200, 8, 3, 6)), 10 ** rng.uniform(2, 4, 200)
    blocks = [fepost.Block(own, repeats=count) for own, count in zip(stress, repeats, strict=True)]
    for rule, options in {"complex": {}, "sequence": {"exponent": 3}}.items():
        few, many = (seconds(own, STEEL, rule=rule, **options) for own in (blocks[:20], blocks))
        print(f"{rule:10}{many / few:6.1f}{many / seconds(blocks, STEEL):6.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", fepost.InputWarning)
    errors()
    rare_errors()
    growth()
    methods()
    many_blocks()
