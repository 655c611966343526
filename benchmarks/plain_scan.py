"""The baseline that fepost's speed is stated against, and the workloads to state it on.

`plain_scan` is the critical-plane search as it is usually written: every plane of a 5 degree grid,
an exact enclosing circle on each, compiled by numba and run on all threads.
"""

import numpy as np
from numba import njit, prange

LIMITS = {"fatigue_limit": 400.0, "torsion_limit": 260.0}


def histories(nodes, steps, seed=0):
    """Non-proportional cycles, (nodes, steps, 6): a static stress and three loads that are out of step."""
    rng = np.random.default_rng(seed)
    angle = np.arange(steps) * 2 * np.pi / steps
    loads = [np.full(steps, 0.5), np.sin(angle), np.sin(angle + 1.3), 0.6 * np.sin(2 * angle + 0.4)]
    return np.ascontiguousarray(np.einsum("ct,nck->ntk", loads, rng.normal(0, 60, (nodes, 4, 6))))


@njit(cache=True)
def _enclosing_radius(x, y):
    slack = 1 + 1e-12
    cx, cy, r2 = x[0], y[0], 0.0
    for i in range(1, len(x)):
        if (x[i] - cx) ** 2 + (y[i] - cy) ** 2 <= r2 * slack:
            continue
        cx, cy, r2 = x[i], y[i], 0.0
        for j in range(i):
            if (x[j] - cx) ** 2 + (y[j] - cy) ** 2 <= r2 * slack:
                continue
            cx, cy = (x[i] + x[j]) / 2, (y[i] + y[j]) / 2
            r2 = (x[i] - cx) ** 2 + (y[i] - cy) ** 2
            for k in range(j):
                if (x[k] - cx) ** 2 + (y[k] - cy) ** 2 <= r2 * slack:
                    continue
                ax, ay, bx, by = x[j] - x[i], y[j] - y[i], x[k] - x[i], y[k] - y[i]
                d = 2 * (ax * by - ay * bx)
                if d != 0:
                    a2, b2 = ax * ax + ay * ay, bx * bx + by * by
                    ux, uy = (by * a2 - ay * b2) / d, (ax * b2 - bx * a2) / d
                    cx, cy, r2 = x[i] + ux, y[i] + uy, ux * ux + uy * uy
    return np.sqrt(r2)


@njit(cache=True, parallel=True)
def _scan(stress, weights, k):
    nodes, steps, _ = stress.shape
    best = np.zeros(nodes)
    for node in prange(nodes):
        x, y = np.empty(steps), np.empty(steps)
        for w in weights:
            normal_max = -np.inf
            for t in range(steps):
                normal = shear_u = shear_v = 0.0
                for c in range(6):
                    normal += w[0, c] * stress[node, t, c]
                    shear_u += w[1, c] * stress[node, t, c]
                    shear_v += w[2, c] * stress[node, t, c]
                x[t], y[t], normal_max = shear_u, shear_v, max(normal_max, normal)
            best[node] = max(best[node], _enclosing_radius(x, y) + k * normal_max)
    return best


def plane_weights(degrees):
    """For each plane, the rows that turn a stress into its normal and two shear components."""
    theta, phi = (a.ravel() for a in np.meshgrid(*2 * [np.radians(np.arange(0, 180, degrees))]))
    n = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    u = np.array([-np.sin(phi), np.cos(phi), 0 * phi])
    pairs = (0, 1), (1, 2), (0, 2)
    rows = [[*(a * n), *(a[i] * n[j] + a[j] * n[i] for i, j in pairs)] for a in (n, u, np.cross(n, u, axis=0))]
    return np.ascontiguousarray(np.transpose(rows, (2, 0, 1)))


def plain_scan(stress, degrees=5.0):
    """Findley's NESF for LIMITS. At 5 degrees it reads up to about 0.4% low."""
    ratio = 2 * LIMITS["torsion_limit"] / LIMITS["fatigue_limit"]
    root = np.sqrt(2 * ratio - ratio**2)
    order = np.random.default_rng(0).permutation(stress.shape[1])  # keeps the circle's cost linear
    shuffled = np.ascontiguousarray(stress[:, order])
    return _scan(shuffled, plane_weights(degrees), (ratio - 1) / root) * root / LIMITS["torsion_limit"]
