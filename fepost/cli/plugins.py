"""fepost plugins"""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fepost.files.paths import as_path, plugins_folder
from fepost.files.writing import make_folder, write_whole

SUMMARY = "say where the plugins for ParaView and Abaqus are, or install the one for ParaView"

_MACRO = '''"""Written by `fepost plugins --install`."""
import os
import runpy

os.environ.setdefault("FEPOST_PYTHON", {python!a})
runpy.run_path({script!a}, run_name="__main__")
'''
_MACROS = {"fepost_load.py": "load.py", "fepost_standard_view.py": "standard_view.py"}


def define(parser: ArgumentParser) -> None:
    parser.add_argument("--install", action="store_true", help="add two macros to ParaView: one loads the plugin")
    parser.add_argument("--to", metavar="DIR", help="ParaView's folder of macros, if it is not the usual one")


def execute(options: Namespace) -> None:
    folder = plugins_folder()
    print(
        f"ParaView:  {folder / 'paraview' / 'fepost_paraview.py'}\nAbaqus:    "
        f"{folder / 'abaqus' / 'fepost_export.py'}\n"
    )
    if not (options.install or options.to):
        print("To add it to ParaView, run: fepost plugins --install")
        return
    home = os.environ.get("APPDATA" if sys.platform == "win32" else "XDG_CONFIG_HOME") or Path.home() / ".config"
    macros = as_path("--to", options.to).absolute() if options.to else Path(home) / "ParaView" / "Macros"
    make_folder(macros)
    for name, script in _MACROS.items():
        write_whole(
            macros / name, _MACRO.format(python=sys.executable, script=str(folder / "paraview" / script)).encode()
        )
    print(f"Wrote two macros to {macros}. Start ParaView, and choose Macros > fepost_load.")
    print(f'To load it at the start: paraview --script="{macros / "fepost_load.py"}"')
