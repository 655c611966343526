"""The JSON Schema of a job file, made from the classes and the lists of keys that read one."""

import ast
import inspect
import json
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from fepost.averaging.settings import KINDS, Averaging
from fepost.criteria.registry import CRITERIA
from fepost.growth.job import Growth
from fepost.job.check import Check
from fepost.job.cover import QUANTITIES, TEXTS
from fepost.job.job import Analysis, Job, Region
from fepost.job.reading import ANALYSIS_KEYS, BLOCK_KEYS, JOB_KEYS, MATERIAL_SOURCES
from fepost.job.variation import RESIDUAL, SETTINGS, Variation
from fepost.job.weakest_link import WeakestLink
from fepost.job.weld import Weld
from fepost.loading.block import Block
from fepost.material.material import Material
from fepost.material.tables import VARIABLE
from fepost.readers.request import ReadOptions
from fepost.rules.registry import RULES
from fepost.solvers.method import option_names
from fepost.spectral.registry import ESTIMATORS
from fepost.version import FORMAT_VERSION

Schema = dict[str, Any]

_TYPES = {"float": "number", "int": "integer", "bool": "boolean", "str": "string", "PathLike": "string"}


def schema_text() -> str:
    return json.dumps(job_schema(), indent=1, ensure_ascii=False) + "\n"


def job_schema() -> Schema:
    material = _keys_of(Material) | _named([*MATERIAL_SOURCES, "strain_life"])
    a_material = {"anyOf": [{"type": "string"}, {"$ref": "#/definitions/material"}]}
    options = dict.fromkeys(key for name in CRITERIA for key in option_names(name))
    analysis = _named([*ANALYSIS_KEYS, *options], _keys_of(Analysis)) | {
        "criterion": {"anyOf": [{"enum": list(CRITERIA)}, {"type": "string"}]},  # a user's own may have any name
        "rule": {"enum": list(RULES)},
        "estimator": {"enum": list(ESTIMATORS)},
        "averaging": _table(_keys_of(Averaging) | {"kind": {"enum": list(KINDS)}, "weight": {}}),
        "weakest_link": _table(_keys_of(WeakestLink)),
    }
    cover = {key: {"type": "string"} for key in ("file", *TEXTS)} | {"units": _table(_named(QUANTITIES))}
    growth = _named(options) | _keys_of(Growth) | {"mode": {"enum": ["crack", "rupture"]}}
    job = _named(JOB_KEYS, analysis | _keys_of(ReadOptions) | _keys_of(Job)) | {
        "format_version": {"const": FORMAT_VERSION},
        "material": a_material,
        "report": {"anyOf": [{"type": "string"}, _table(cover)]},
        "check": _sections(_keys_of(Check)),
        "block": _sections(_named(BLOCK_KEYS, _keys_of(Block))),
        "analysis": _sections(analysis),
        "weld": _sections(_keys_of(Weld)),
        "region": _sections(_keys_of(Region) | {"material": a_material}),
        "variation": _sections(_named([*SETTINGS, *VARIABLE, RESIDUAL], _keys_of(Variation))),
        "growth": _table({key: own for key, own in growth.items() if key not in ("material", "options")}),
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A job of fepost"}
    kinds = {"oneOf": [{"required": ["results"]}, {"required": ["growth"]}]}
    return head | kinds | _table(job) | {"definitions": {"material": _table(material)}}


def _table(keys: Schema) -> Schema:
    return {"type": "object", "additionalProperties": False, "properties": keys}


def _sections(keys: Schema) -> Schema:
    """A section may stand once, as [name], or many times, as [[name]]."""
    return _table(keys) | {"type": ["object", "array"], "items": _table(keys)}


def _named(keys: Iterable[str], known: Schema | None = None) -> Schema:
    return {key: (known or {}).get(key, {}) for key in keys}


def _keys_of(section: type) -> Schema:
    """Give each field of a class its docstring, and its type where that is a plain one."""
    (definition,) = ast.parse(inspect.getsource(section)).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for field, after in pairwise([*definition.body, None]):
        if isinstance(field, ast.AnnAssign) and (name := ast.unparse(field.target)) != "_":
            kinds = [own for own in ast.unparse(field.annotation).split(" | ") if own != "None"]
            entry = {"type": _TYPES[kinds[0]]} if len(kinds) == 1 and kinds[0] in _TYPES else {}
            if isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant):
                entry["description"] = " ".join(str(after.value.value).split())
            found[name] = entry
    return found
