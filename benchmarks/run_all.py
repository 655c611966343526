"""Every figure of docs/performance.md, in about an hour. It needs the extras test and bench, and CalculiX."""

import subprocess
import sys
from pathlib import Path

NAMES = (
    "plane_search",
    "service_loads",
    "service_yardstick",
    "long_histories",
    "strain_life",
    "node_strengths",
    "welds",
    "vibration",
    "targets",
    "averaging",
    "readers",
    "large_model",
    "real_case",
)

if __name__ == "__main__":
    for name in NAMES:
        print(f"\n== {name}", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
