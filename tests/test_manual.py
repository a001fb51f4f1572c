"""Every command in the README and the manual, run as it is printed there."""

import lzma
import re
import shlex
import shutil
import socket
import threading
from contextlib import ExitStack, nullcontext
from pathlib import Path

import numpy as np
import pytest
import typer.main

from calibrations.history import History
from cli.main import app
from daq.system import interrupts
from gui.application import Application
from tests.support.archives import pump_archive
from tests.support.bbtv_logs import plain_log
from tests.support.calibrating import line
from tests.support.commands import EXAMPLES, FIXTURES, slurrydaq
from tests.support.guards import guarded_rig
from tests.support.offline import water_test
from tests.support.watching import free_port

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), EXAMPLES / "README.md"]
OPTIONAL = re.compile(r"\[[^][]*\](\.\.\.|…)?")
# What a reader would put in, and loopback in place of the lab's network.
FILLED_IN = {
    "COMMAND": "record", "RIG": "rig.toml", "PROFILE": "altivar", "FOLDER": "elsewhere", "LOG": "log.csv",
    "TABLE": "points.csv", "FILE.h5": "test.h5", "F.h5": "test.h5", "OLD.h5": "test.h5",
    "CHANNEL|ID": "discharge_pressure", "BROKER": "{broker}", "mqtt://192.168.1.5": "{broker}",
    "8750": "{port}", "0.0.0.0:8751": "{port}",
}  # fmt: skip
NEEDING_A_RIG = ("check", "run", "record", "stop", "support", "calibrate list", "calibrate show")
NEEDING_A_TEST = ("status", "watch")


def commands(group=None, words=()):
    group = group or typer.main.get_command(app)
    if not hasattr(group, "commands"):
        return {" ".join(words): group}
    return {k: v for name, each in group.commands.items() for k, v in commands(each, (*words, name)).items()}


COMMANDS = commands()


def name_of(given):
    return next((name for name in COMMANDS if f"{given} ".startswith(f"{name} ")), None)


def printed():
    """Without the program's name. A command that is only named, with nothing to work on, is left out."""
    found = set()
    for text in (page.read_text(encoding="utf-8").replace("\\|", "|") for page in PAGES):
        blocks = "\n".join(re.findall(r"^```\w*\n(.*?)^```", text, re.M | re.S))
        found.update(re.findall(r"^(?:slurrydaq|python start\.py) (\w[^#\n]*)", blocks, re.M))
        found.update(re.findall(r"`(?:slurrydaq|python start\.py) (\w[^`]*)`", text))
    others = ("test", "window", "archive", "journal,")  # start.py's own, and the names of formats
    return sorted({each.strip() for each in found if each.split()[0] not in others} - COMMANDS.keys())


def reference_rows():
    text = (ROOT / "docs" / "reference" / "commands.md").read_text(encoding="utf-8")
    return [each for each in re.findall(r"^\| `(\w[^`]*)`", text, re.M) if each != "slurrydaq"]


def test_the_reference_lists_every_command_and_the_manual_no_option_that_is_not_there():
    assert {name_of(row) for row in reference_rows()} >= {n for n in COMMANDS if "calculate" not in n}
    for given in (*reference_rows(), *printed()):
        if given not in ("COMMAND --help", "calculate SUM"):
            known = {flag for each in COMMANDS[name_of(given)].params for flag in each.opts}
            assert set(re.findall(r"--[a-z-]+", given)) <= known, given


def test_the_readme_leads_to_every_page_and_every_link_leads_somewhere():
    reached = set()
    for page in PAGES:
        for path, heading in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (page.name, path)
            assert not heading or heading in anchors(target), (page.name, path, heading)
            if page == PAGES[0] or target.suffix != ".md":
                reached.add(target)
    assert reached >= {*PAGES[1:], *ROOT.glob("docs/screenshots/*")}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.6g", ",", header=header, comments="")


def put_files(name, given):
    shutil.copytree(EXAMPLES, "examples")
    time = np.arange(0, 60, 0.02)
    if name == "analyse bbtv":
        time, imbalance, drop = plain_log([1.0, -0.5])
        table("log.csv", "time [s],imbalance [kg],pressure_drop [Pa]", time, imbalance / 4, 10 * drop)
    else:
        flow = 20 + np.random.default_rng(0).normal(0, 0.02, len(time))
        table("log.csv", "time [s],flow [L/s],pressure [kPa]", time, flow, 300 + 50 * np.sin(10 * time))
    if name == "analyse npsh":
        table(
            "points.csv", "npsh_available [m],head [m]", (8, 7, 6, 5, 4, 3, 2), (30, 30, 30, 30, 29.8, 28, 22)
        )
    elif name == "calibrate fit":
        table("points.csv", "signal [V],reference [kPa]", (1, 2, 3, 4, 5), (0, 100.1, 199.9, 300, 400.1))
    else:
        shutil.copy(EXAMPLES / "displacement-pumps.csv", "points.csv")
    if name == "recover":
        shutil.copy(FIXTURES / "journal-v1.h5.journal", "test.h5.journal")
        Path("elsewhere").mkdir()
    elif name == "analyse rheology":
        Path("test.h5").write_bytes(lzma.decompress((FIXTURES / "archives-v1" / "pipe.h5.xz").read_bytes()))
    elif name == "calibrate recompute":
        water_test(Path().absolute())
    elif ".h5" in given and name != "run":
        for each in ("test.h5", "water.h5", "kaolin.h5"):
            pump_archive(Path(each).absolute(), simulated=True)
    if name in ("calibrate list", "calibrate show", "calibrate recompute"):
        History(Path("rig-calibrations")).add(line(1.01))
    if name == "verify":
        assert slurrydaq("report", "test.h5", "--out", "test.pdf").code == 0
    if "study.toml" in given.split():
        shutil.copytree(EXAMPLES / "warman-4x3", ".", dirs_exist_ok=True)


def close_at_once(application):
    application.qt.processEvents()
    assert application.windows
    application.tidy()


@pytest.mark.slow
@pytest.mark.parametrize("given", printed())
def test_a_command_works_as_it_is_printed(given, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    name, ctrl_c = name_of(given) or "", threading.Event()
    if name in ("record", "simulate", "overview"):
        ctrl_c.set()
    monkeypatch.setattr(interrupts, "ending_asked", lambda: nullcontext(ctrl_c))
    monkeypatch.setattr(Application, "run", close_at_once)
    put_files(name, given)
    while OPTIONAL.search(given):
        given = OPTIONAL.sub("", given)
    with ExitStack() as stack:
        broker = stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        places = {"port": free_port(), "broker": f"mqtt://127.0.0.1:{broker}"}
        filled = FILLED_IN | ({"RIG": "pump"} if name == "init" else {})
        words = [filled.get(each, each).format(**places) for each in shlex.split(given)]
        if name in ("watch", "overview") and "--watch" not in words:
            words += ["--watch", places["port"]]  # its usual port may be in use
        if name in (*NEEDING_A_RIG, *NEEDING_A_TEST):
            rig = stack.enter_context(guarded_rig(tmp_path, watchdog=3.0))
            if name in NEEDING_A_TEST:
                rig.launch("record")
            if "--go-on" in words:
                assert slurrydaq("record", "rig.toml", "--out", "test.h5", "--duration", 1).code == 0
        outcome = slurrydaq(*words)
    assert outcome.code == ("--plan" in words), outcome.err  # Ctrl-C cuts a plan short
