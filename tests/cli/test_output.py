import os
import subprocess
import sys

from cli.output import print_table
from tests.support.commands import EXAMPLES

HEADERS = ["Start [s]", "Verdict", "Mean"]
ROWS = [["0.0", "rejected: Flow fluctuates too much"], ["12.5", "steady", "-1.23456e-05 kPa"]]


def test_a_table_keeps_a_row_to_a_line_in_a_pipe(capsys):
    print_table(HEADERS, ROWS)
    assert capsys.readouterr().out.splitlines()[2:] == [
        "0.0         rejected: Flow fluctuates too much",
        "12.5        steady                               -1.23456e-05 kPa",
    ]


def test_a_table_is_folded_to_a_terminal_between_words(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    for columns, longest in ((40, 39), (10, 33)):
        monkeypatch.setenv("COLUMNS", str(columns))
        print_table(HEADERS, ROWS)
        shown = capsys.readouterr().out
        assert max(map(len, shown.splitlines())) == longest
        assert {word for row in ROWS for cell in row for word in cell.split()} <= set(shown.split())


def test_signs_that_a_windows_pipe_lacks_do_not_stop_a_command():
    options = ["--density=998", "--suction-bore=0.1016", "--discharge-bore=0.0762", "--gauge-rise=0.5"]
    done = subprocess.run(
        [sys.executable, "-m", "cli", "analyse", "pump", EXAMPLES / "warman-4x3" / "water.csv", *options],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )
    assert done.returncode == 0 and "best efficiency" in done.stdout
