"""Load fepost's plugin. ParaView 5.11 on Python 3.11 loads no Python plugin until `inspect.getargspec` exists."""

import inspect
from pathlib import Path

from paraview import simple

if not hasattr(inspect, "getargspec"):
    inspect.getargspec = inspect.getfullargspec  # type: ignore[attr-defined]
if not hasattr(simple, "Fatigue"):
    simple.LoadPlugin(str(Path(__file__).with_name("fepost_paraview.py")), remote=False, ns=vars(simple))
