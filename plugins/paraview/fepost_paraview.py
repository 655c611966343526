"""fepost in ParaView: the filter Fatigue, and a reader for result and job files. See docs/paraview.md."""

import inspect
import runpy
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from paraview import print_error, print_warning
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smproperty, smproxy
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

paraview_plugin_version = "1"

_PROGRAM = runpy.run_path(str(Path(globals().get("__file__") or inspect.stack()[0].filename).with_name("program.py")))
ProgramError = _PROGRAM["ProgramError"]

CRITERIA = list(_PROGRAM["plain_module"]("criteria/registry.py")["CRITERIA"])
_MATERIAL = {
    "FatigueLimit": "The amplitude in fully reversed tension, at the knee of the S-N curve.",
    "TorsionLimit": "The same in torsion.",
    "PulsatingLimit": "The amplitude in tension at R = 0.",
    "UltimateStrength": "Only some criteria need it.",
    "KneeCycles": "Damage and life need this and the slope.",
    "Slope": "k in life ~ stress^-k.",
}
_STRAIN_LIFE = {
    "YoungsModulus": "E.",
    "FatigueStrengthCoefficient": "The strain-life curve's stress at one reversal.",
    "FatigueStrengthExponent": "b, which is negative.",
    "FatigueDuctilityCoefficient": "The curve's plastic strain at one reversal.",
    "FatigueDuctilityExponent": "c, which is negative.",
    "CyclicStrengthCoefficient": "K of the cyclic curve. By default it follows from the strain-life curve.",
    "CyclicHardeningExponent": "n of the cyclic curve.",
}
_STRAIN_CRITERIA = ("brown-miller", "fatemi-socie", "swt", "principal-strain")


def _entry(kind: str, name: str, default: object, text: str, inside: str = "") -> str:
    label = "".join(f" {c}" if c.isupper() else c for c in name).strip()
    return (
        f'<{kind}VectorProperty name="{name}" label="{label}" command="Set{name}" number_of_elements="1" '
        f'default_values="{default}">{inside}<Documentation>{text}</Documentation></{kind}VectorProperty>'
    )


def _choices(names: Sequence[str]) -> str:
    return '<StringListDomain name="list">' + "".join(f'<String value="{n}"/>' for n in names) + "</StringListDomain>"


def _shown_if(name: str, *values: str) -> str:
    chosen = f'value="{values[0]}"' if len(values) == 1 else f'values="{" ".join(values)}"'
    decorator = f'type="GenericDecorator" mode="visibility" property="{name}" {chosen}'
    return f"<Hints><PropertyWidgetDecorator {decorator}/></Hints>"


_FILE = '<FileListDomain name="files"/><Hints><FileChooser extensions="toml" file_description="Material"/></Hints>'
_PANEL = {
    "MaterialFile": ("String", "", "A material file of fepost. The numbers below serve only without one.", _FILE),
    **{name: ("Double", 0, f"{text} 0 is not given.") for name, text in _MATERIAL.items()},
    "Criterion": ("String", "findley", "See `fepost criteria`.", _choices(CRITERIA)),
    "CriterionOptions": ("String", "", "As in a job, with ; between them: k = 0.3; f = 250, or plane = [1, 0, 0]."),
    "MeanStress": (
        "String",
        "not stated",
        "The correction for the mean. haigh needs a material file.",
        _choices(["not stated", "none", "goodman", "gerber", "swt", "fkm", "walker", "haigh"])
        + _shown_if("Criterion", "max-principal"),
    ),
    "MeanStressSensitivity": ("Double", 0, "M. 0 takes it from the pulsating limit.", _shown_if("MeanStress", "fkm")),
    "WalkerExponent": ("Double", 0, "The exponent on the amplitude.", _shown_if("MeanStress", "walker")),
    **{
        name: ("Double", 0, f"{text} 0 is not given.", _shown_if("Criterion", *_STRAIN_CRITERIA))
        for name, text in _STRAIN_LIFE.items()
    },
    "Correction": (
        "String",
        "automatic",
        "The notch rule. Automatic is Neuber's for elastic results, and none for elastic-plastic ones.",
        _choices(["automatic", "neuber", "glinka", "extended-neuber"]) + _shown_if("Criterion", *_STRAIN_CRITERIA),
    ),
    "LimitLoadFactor": ("Double", 0, "Full yield over first yield.", _shown_if("Correction", "extended-neuber")),
    "Cycle": (
        "String",
        "time steps",
        "How the time steps make a history.",
        _choices(["time steps", "stress ratio", "rainflow"]),
    ),
    "StressRatio": (
        "Double",
        -1,
        "The cycle runs between the one time step and this times it.",
        _shown_if("Cycle", "stress ratio"),
    ),
    "Frames": ("String", "", "The time steps to take, counted from 1, such as 3 or 1-12. By default all."),
    "Repeats": ("Double", 0, "0 takes the knee of the S-N curve, or one pass under rainflow."),
    "Sets": ("String", "", "Evaluate only these, such as FILLET,BORE. Each is an array in_set_NAME of the input."),
    "SurfaceOnly": ("Int", 0, "Evaluate only the free surface.", '<BooleanDomain name="bool"/>'),
    "Radius": ("Double", 0, "Above 0, it adds the fields of the stress averaged over this radius."),
    "Symmetry": ("String", "", "For the average: the planes at which the model was cut, such as x,y=20."),
    "StressScale": ("Double", 1, "Multiplies the stresses: 1e-6 turns Pa into MPa."),
    "ComponentOrder": ("String", "", "Of a stress whose components have no names, if it is not xx,yy,zz,xy,yz,xz."),
}
_ARRAY = """<StringVectorProperty name="StressArray" label="Stress Array" command="SetInputArrayToProcess"
    number_of_elements="5" element_types="0 0 0 0 2" animateable="0">
  <ArrayListDomain name="array_list" input_domain_name="tensors">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </ArrayListDomain>
  <Documentation>The stress tensor, at points or in cells.</Documentation>
</StringVectorProperty>"""


def _with_panel(cls: Any) -> Any:
    """ParaView orders a panel by the names of the methods, so one of them carries all of it."""

    def setter(name: str) -> Callable[[Any, Any], None]:
        def set_value(self: Any, value: Any) -> None:
            self.panel[name] = "" if value in (None, "None") else value
            self.Modified()

        return set_value

    for name in _PANEL:
        setattr(cls, f"Set{name}", setter(name))
    entries = "".join(_entry(kind, name, *rest) for name, (kind, *rest) in _PANEL.items())
    cls.Panel = smproperty.xml(_ARRAY + entries)(lambda self: None)
    return cls


def _run(algorithm: Any, arguments: Sequence[object], folder: Path) -> bool:
    """With its progress, warnings and errors shown in ParaView."""

    def progress(stage: str, share: float) -> bool:
        algorithm.SetProgressText(f"fepost: {stage}")
        algorithm.UpdateProgress(share)
        return bool(algorithm.GetAbortExecute())

    def plain(message: object) -> str:
        text = (
            str(message)
            .replace(str(folder / "input.pvd"), "the input")
            .replace(str(folder / "panel.toml"), "the panel")
        )
        return f"fepost: {text}"

    try:
        for warning in _PROGRAM["run"](arguments, progress):
            print_warning(plain(warning))
    except ProgramError as error:
        print_error(plain(error))
        return False
    return True


def _read(path: Path) -> Any:
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def _as_grid(data: Any) -> Any:
    """The blocks of a composite stay apart, as parts in contact must."""
    append = vtkAppendFilter()
    if data.IsA("vtkCompositeDataSet"):
        blocks = data.NewIterator()
        while not blocks.IsDoneWithTraversal():
            append.AddInputData(blocks.GetCurrentDataObject())
            blocks.GoToNextItem()
    else:
        append.AddInputData(data)
    append.Update()
    return append.GetOutput()


@smproxy.filter(name="Fatigue", label="Fatigue")
@smproperty.input(name="Input")
@smdomain.xml('<InputArrayDomain name="tensors" attribute_type="any" number_of_components="6,9,4"/>')
@smdomain.datatype(dataTypes=["vtkDataSet"], composite_data_supported=True)
@_with_panel
class Fatigue(VTKPythonAlgorithmBase):
    """Fatigue at every node, from the stress over all time steps."""

    def __init__(self) -> None:
        super().__init__(nInputPorts=1, nOutputPorts=1, inputType="vtkDataObject", outputType="vtkUnstructuredGrid")
        self.panel: dict[str, Any] = {name: entry[1] for name, entry in _PANEL.items()}
        self._times: Sequence[float] = ()
        self._step = 0
        self._scratch = tempfile.TemporaryDirectory(prefix="fepost-")

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        self._times, self._step = inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or (), 0
        for key in (Pipeline.TIME_STEPS(), Pipeline.TIME_RANGE()):
            outputs.GetInformationObject(0).Remove(key)
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        if self._times:
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), self._times[self._step])
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        grid, folder, steps = (
            _as_grid(self.GetInputData(inputs, 0, 0)),
            Path(self._scratch.name),
            max(len(self._times), 1),
        )
        self.SetProgressText("fepost: collecting the time steps")
        self.UpdateProgress(self._step / steps)
        array = self.GetInputArrayInformation(0).Get(vtkUnstructuredGrid.FIELD_NAME()) or ""
        written = _write_step(grid, array, self.panel["Criterion"] in _STRAIN_CRITERIA, folder / f"{self._step}.vtu")
        self._step += 1
        if written and self._step < steps:
            request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
            return 1
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        self._step, output = 0, vtkUnstructuredGrid.GetData(outputs, 0)
        output.Initialize()
        entries = "".join(f'<DataSet timestep="{k}" file="{k}.vtu"/>' for k in range(steps))
        (folder / "input.pvd").write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
        if written and _run(self, ["run", folder / "input.pvd", *self._flags(folder, array)], folder):
            found = _read(folder / "output.vtu")
            output.ShallowCopy(grid if grid.GetNumberOfPoints() == found.GetNumberOfPoints() else found)
            for ours, theirs in (
                (found.GetPointData(), output.GetPointData()),
                (found.GetFieldData(), output.GetFieldData()),
            ):
                for k in range(ours.GetNumberOfArrays()):
                    theirs.AddArray(ours.GetAbstractArray(k))
            output.GetFieldData().RemoveArray("fepost_job")  # it names scratch files
            output.GetPointData().SetActiveScalars(found.GetPointData().GetScalars().GetName())
        for path in folder.iterdir():
            path.unlink()
        return 1

    def _flags(self, folder: Path, array: str) -> list[str]:
        panel = self.panel
        by_strain = panel["Criterion"] in _STRAIN_CRITERIA
        has_mean_stress = panel["Criterion"] == "max-principal" and panel["MeanStress"] != "not stated"
        names = [*_MATERIAL, "MeanStressSensitivity", "WalkerExponent", *(_STRAIN_LIFE if by_strain else ())]
        keys = {"".join(f"_{c.lower()}" if c.isupper() else c for c in name)[1:]: panel[name] for name in names}
        (folder / "panel.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in keys.items() if value))
        flags = {
            "output": folder / "output.vtu",
            "material": panel["MaterialFile"] or folder / "panel.toml",
            "field": array,
            "criterion": panel["Criterion"],
            "mean-stress": has_mean_stress and panel["MeanStress"],
            "correction": by_strain and panel["Correction"] != "automatic" and panel["Correction"],
            "limit-load-factor": by_strain and panel["Correction"] == "extended-neuber" and panel["LimitLoadFactor"],
            "ratio": str(panel["StressRatio"]) * (panel["Cycle"] == "stress ratio"),
            "counting": "rainflow" * (panel["Cycle"] == "rainflow"),
            "frames": panel["Frames"],
            "repeats": panel["Repeats"],
            "radius": panel["Radius"],
            "symmetry": panel["Radius"] and panel["Symmetry"],
            "stress-scale": str(panel["StressScale"]),
            "order": panel["ComponentOrder"],
            "sets": panel["Sets"],
        }
        found = [f"--{flag}={value}" for flag, value in flags.items() if value]
        found += [f"--option={own}" for own in panel["CriterionOptions"].split(";") if own.strip()]
        return [*found, "--surface-only"] if panel["SurfaceOnly"] else found


def _write_step(grid: Any, array: str, with_tensors: bool, path: Path) -> bool:
    """Write the stress, and the arrays of one component, which may be labels or materials. Without a name, write all.

    Strain-life needs the other tensors too, since one may be the strain.
    """
    own = vtkUnstructuredGrid()
    own.ShallowCopy(grid)
    own.GetFieldData().Initialize()
    if array and not (own.GetPointData().HasArray(array) or own.GetCellData().HasArray(array)):
        print_error(
            "fepost: the input lacks the stress tensor in some block or time step. Choose it under Stress Array."
        )
        return False
    for data in (own.GetPointData(), own.GetCellData()) if array else ():
        for other in [data.GetAbstractArray(k) for k in range(data.GetNumberOfArrays())]:
            is_wanted = other.GetName() == array or (with_tensors and other.GetNumberOfComponents() > 2)
            if not is_wanted and (other.GetNumberOfComponents() > 1 or isinstance(other, vtkStringArray)):
                data.RemoveArray(other.GetName())
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(own)
    writer.SetFileName(str(path))
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.EncodeAppendedDataOff()
    return bool(writer.Write())


@smproxy.reader(
    name="FepostReader",
    label="fepost reader",
    extensions="frd fil rst op2 h5 med rmed vmap msh toml",
    file_description="fepost results and jobs",
)
class FepostReader(VTKPythonAlgorithmBase):
    """The stresses of a result file over its time steps, or the fatigue fields of a job file."""

    def __init__(self) -> None:
        super().__init__(nInputPorts=0, nOutputPorts=1, outputType="vtkUnstructuredGrid")
        self._name = self._deck = ""
        self._frames: dict[float, Path] = {}
        self._read_as: object = None
        self._scratch = tempfile.TemporaryDirectory(prefix="fepost-")

    @smproperty.xml(
        '<StringVectorProperty name="FileName" command="SetFileName" number_of_elements="1" panel_visibility="never">'
        '<FileListDomain name="files"/></StringVectorProperty>'
        '<DoubleVectorProperty name="TimestepValues" information_only="1" repeatable="1">'
        "<TimeStepsInformationHelper/></DoubleVectorProperty>"
    )
    def SetFileName(self, name: str) -> None:
        self._name = name
        self.Modified()

    @smproperty.xml(
        '<StringVectorProperty name="Deck" command="SetDeck" number_of_elements="1" default_values="">'
        # With a FileListDomain, ParaView could take this for the file to open.
        "<Documentation>The path of the input deck, if the sets or the mesh are only there."
        "</Documentation></StringVectorProperty>"
    )
    def SetDeck(self, name: str | None) -> None:
        self._deck = "" if name in (None, "None") else name
        self.Modified()

    def _load(self) -> None:
        path, folder = Path(self._name), Path(self._scratch.name)
        state = (
            (path, self.GetMTime())
            if path.suffix.lower() == ".toml"
            else (path, self._deck, path.is_file() and path.stat().st_mtime_ns)
        )
        if state == self._read_as:
            return
        self._frames = {}
        if path.suffix.lower() == ".toml":
            self._frames = (
                {0.0: folder / "out.vtu"} if _run(self, ["run", path, "-o", folder / "out.vtu"], folder) else {}
            )
        elif _run(
            self, ["convert", path, "-o", folder / "out.pvd", *(["--mesh", self._deck] if self._deck else [])], folder
        ):
            entries = ElementTree.parse(folder / "out.pvd").iter("DataSet")
            self._frames = {float(entry.attrib["timestep"]): folder / entry.attrib["file"] for entry in entries}
        self._read_as = state

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        self._load()
        information, times = outputs.GetInformationObject(0), list(self._frames)
        for key, values in ((Pipeline.TIME_STEPS(), times), (Pipeline.TIME_RANGE(), times[:1] + times[-1:])):
            information.Remove(key)
            for value in values if len(times) > 1 else ():
                information.Append(key, value)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        information, output = outputs.GetInformationObject(0), vtkUnstructuredGrid.GetData(outputs, 0)
        output.Initialize()
        if self._frames:
            wanted = information.Get(Pipeline.UPDATE_TIME_STEP()) if information.Has(Pipeline.UPDATE_TIME_STEP()) else 0
            time = min(self._frames, key=lambda own: abs(own - wanted))
            output.ShallowCopy(_read(self._frames[time]))
            output.GetInformation().Set(output.DATA_TIME_STEP(), time)
        return 1
