"""Every figure of docs/performance.md, in about an hour. It needs the extras test and bench, and CalculiX."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    for name in ("plane_search", "service_loads", "targets", "averaging", "readers", "large_model", "real_case"):
        print(f"\n== {name}", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
