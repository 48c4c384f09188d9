"""The interface of whichever `csc_plugin` is on the path, as plain data, and how two of them compare."""

import inspect
import json
from dataclasses import fields
from importlib import import_module
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("releases/*/commands.json"))
PROMISED_BESIDE_THE_EXPORTS = {
    "csc_plugin.api": ("cover", "budget", "check", "curve"),
    "csc_plugin.layer": ("Layer",),
    "csc_plugin.options": ("Options",),
}


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def losses(old, new, where=""):
    """What `new` lacks. A dictionary may gain keys, and a list may grow at its end."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{where}/{key} is gone" for key in old if key not in new]
        return gone + [
            loss for key in old if key in new for loss in losses(old[key], new[key], f"{where}/{key}")
        ]
    kept = new[: len(old)] if isinstance(old, list) and isinstance(new, list) else new
    return [] if kept == old else [f"{where} was {old!r}, and is {new!r}"]


def commands():
    """Per command: its arguments in order, and each flag's keyword and choices. Then the exit statuses."""
    from csc_plugin.cli import arguments, status

    def described(action):
        if action.choices:
            return [action.dest, *action.choices]
        return action.dest + (" (switch)" if action.nargs == 0 else "")

    found = {
        name: {
            "arguments": [action.dest for action in parser._actions if not action.option_strings],
            **{flag: described(action) for action in parser._actions for flag in action.option_strings},
        }
        for name, parser in arguments._parsers()[1].items()
    }
    return {**found, "statuses": {name: code for name, code in vars(status).items() if name.isupper()}}


def library():
    """Each public name, with its arguments and their defaults and, for a class, its bases and members."""
    from csc_plugin.files.reading import ReadSettings

    exports = {module: import_module(module).__all__ for module in ("csc_plugin", "csc_plugin.core")}
    found = {
        f"{module}.{name}": _callable(getattr(import_module(module), name))
        for module, names in {**exports, **PROMISED_BESIDE_THE_EXPORTS}.items()
        for name in names
    }
    keywords = [
        f"{role}_{field.name}"
        for role in ("sites", "sensors", "targets", "existing", "gateways")
        for field in fields(ReadSettings)
    ]
    return {**found, "reading keywords": {name: not ReadSettings.split({name: "x"})[1] for name in keywords}}


def _callable(thing):
    if not inspect.isclass(thing):
        return _signature(thing)
    if issubclass(thing, Exception):
        return {"bases": {base.__name__: True for base in thing.__mro__[1:]}}
    members = {
        name: _signature(member) if inspect.isfunction(member) else {}
        for name, member in inspect.getmembers(thing)
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
    }
    return {**_signature(thing), "members": members}


def _signature(function):
    def spelt(each):
        return each.name if each.default is each.empty else f"{each.name}={each.default!r}"

    parameters = inspect.signature(function).parameters.values()
    return {
        "by position": [spelt(each) for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD],
        "by name": {
            each.name: spelt(each)
            for each in parameters
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        },
    }


def processing():
    """Per algorithm: the type, default and choices of each parameter, and the type of each output."""
    from qgis.core import QgsApplication

    def described(definition):
        default = definition.defaultValue()
        default = float(default) if isinstance(default, (int, float)) else None
        choices = definition.options() if definition.type() == "enum" else []
        return [definition.type(), default, *(choice.partition(":")[0] for choice in choices)]

    return {
        algorithm.id(): {
            "parameters": {each.name(): described(each) for each in algorithm.parameterDefinitions()},
            "outputs": {each.name(): each.type() for each in algorithm.outputDefinitions()},
        }
        for algorithm in QgsApplication.processingRegistry().providerById("csc").algorithms()
    }


def results(result):
    """The keys of the summary, and the kind of value in each field of each layer."""

    def kind(dtype):
        return {"b": "boolean", "i": "integer", "f": "real"}.get(dtype.kind, "other")

    layers = {name: frame.dtypes.map(kind).to_dict() for name, frame in result.layers().items()}
    return {**layers, "summary": dict.fromkeys(result.summary, True)}
