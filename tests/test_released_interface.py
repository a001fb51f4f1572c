"""What programs written against release 1.0 rely on. Only ever add to these lists."""

import json
import pkgutil

import pytest
import typer.main

from cli.main import app
from tests.support.commands import EXAMPLES, FIXTURES, slurrydaq

COMMANDS = json.loads((FIXTURES / "released-commands-1.0.json").read_text(encoding="utf-8"))
IMPORTS = (
    "daq:open_archive",
    "daq.errors:InputError",
    "daq.errors:RefusedCommandError",
    "daq.tables:MissingUnitError",
    "daq.tables:Table.from_arrays",
    "daq.tables:read_log",
    "daq.tables:read_table",
    "simulators.launch:Simulation",
    "simulators.rigs:build",
)
# Paths into the JSON that each command printed, with [] for the first item of a list.
KEYS = json.loads((FIXTURES / "released-json-keys-1.0.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", IMPORTS)
def test_documented_imports(name):
    assert callable(pkgutil.resolve_name(name))


@pytest.mark.parametrize(("words", "flags"), COMMANDS.items())
def test_commands_and_flags(words, flags):
    command = typer.main.get_command(app)
    for word in words.split():
        command = command.commands[word]
    assert set(flags) <= {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}


def paths(value, prefix=""):
    if isinstance(value, list) and value:
        yield from paths(value[0], f"{prefix}[]")
    for key, each in value.items() if isinstance(value, dict) else ():
        yield f"{prefix}.{key}"
        yield from paths(each, f"{prefix}.{key}")


@pytest.mark.parametrize("case", KEYS, ids=lambda case: " ".join(case["command"][:2]))
def test_json_keys(case, monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent)
    assert set(case["keys"]) <= set(paths(slurrydaq(*case["command"], "--json").json))
