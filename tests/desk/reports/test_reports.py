import csv
import io
import re
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pypdf
import pytest

from daq.archive.reading import Archive
from tests.support.commands import slurrydaq
from tests.support.offline import HOSTILE, water_test

GEOMETRY = (
    "--density",
    "998",
    "--suction-bore",
    "0.1016",
    "--discharge-bore",
    "0.0762",
    "--gauge-rise",
    "-0.195",
)
PUBLISHED_HEADS = [11.16, 12.40, 13.30, 14.24, 15.06]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURRYDAQ_HOME", str(folder))
        return water_test(folder)


def written(command, archive, out, *more):
    outcome = slurrydaq(command, archive, "--out", out, *more)
    assert outcome.code == 0, outcome.err
    return out


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def test_a_workbook_has_the_labs_columns_uncertainties_and_native_charts(archive, tmp_path):
    book = openpyxl.load_workbook(written("export", archive, tmp_path / "out.xlsx"))
    headers, *rows = book["Points"].values
    assert [header.split(" [")[0] for header in headers[1:13]] == [
        "Speed", "Suction temperature", "Discharge temperature", "Flow", "Suction pressure",
        "Discharge pressure", "Head", "NPSHa", "Hydraulic power", "Shaft power", "Torque", "Efficiency",
    ]  # fmt: skip
    assert [row[headers.index("Head [m]")] for row in rows] == pytest.approx(PUBLISHED_HEADS, abs=0.03)
    assert rows[0][headers.index("95 % uncertainty of torque [N·m]")] == pytest.approx(2.0)
    assert rows[0][headers.index("Discharge temperature [°C]")] is None  # never read, so not zero
    assert [row[-1] for row in book["Rejected points"].values][1:] == [HOSTILE]
    charts = book["Charts"]._charts
    assert len(charts) == 3
    cells = book["Chart data"][charts[0].series[0].yVal.numRef.f.split("!")[1].replace("$", "")]
    assert [cell.value for (cell,) in cells] == pytest.approx(PUBLISHED_HEADS, rel=0.02)  # at 1200 rpm


def test_users_text_stays_text_in_a_workbook(archive, tmp_path):
    book = openpyxl.load_workbook(written("export", archive, tmp_path / "out.xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert sum(cell.value == HOSTILE for cell in cells) >= 4
    assert all(cell.data_type != "f" for cell in cells)


def test_csv_holds_accepted_points_that_analyse_reads_back(archive, tmp_path):
    out = written("export", archive, tmp_path / "out.csv")
    assert {row["Fluid"] for row in rows_of(out)} == {"'" + HOSTILE}
    points = slurrydaq("analyse", "pump", out, *GEOMETRY, "--json").json["points"]
    assert [point["head"] for point in points] == pytest.approx(PUBLISHED_HEADS, abs=0.03)
    assert [row["Accepted"] for row in rows_of(written("export", archive, out, "--rejected"))][-1] == "NO"


def test_exported_readings_are_complete_and_a_gap_is_empty(archive, tmp_path, monkeypatch):
    monkeypatch.setattr("desk.reports.sheets.WINDOW", 7.0)
    rows = rows_of(written("export", archive, tmp_path / "out.csv", "--samples"))
    times = np.array([float(row["Time [s]"]) for row in rows])
    assert 0 < np.diff(times[1:]).min() <= np.diff(times).max() < 0.6
    assert times[-1] == pytest.approx(Archive(archive).duration, abs=0.5)
    assert (float(rows[10]["Flow [L/s]"]), rows[10]["Discharge temperature [°C]"]) == (
        pytest.approx(28.7),
        "",
    )
    book = openpyxl.load_workbook(written("export", archive, tmp_path / "out.xlsx", "--samples"))
    assert book["Readings"].max_row == len(rows) + 1


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data + " "


@pytest.mark.parametrize("suffix", ["pdf", pytest.param("html", marks=pytest.mark.slow)])
def test_a_report_has_every_part_and_text_stays_text(archive, tmp_path, suffix):
    out = written("report", archive, tmp_path / f"out.{suffix}")
    if suffix == "pdf":
        pages = pypdf.PdfReader(out).pages
        text = " ".join(page.extract_text() for page in pages)
        assert not any(page.images for page in pages)  # the plots are drawn as lines
        assert f"Page {len(pages)} of {len(pages)}" in text
    else:
        page = Page(out.read_text(encoding="utf-8"))
        text = page.text
        assert "b" not in page.tags and page.tags.count("img") == 4
    text = " ".join(text.split())
    assert text.count(HOSTILE) >= 4
    assert "SIMULATED" not in text
    assert re.search(r" 11\.1[67] ", text)  # the first head, which is published as 11.16 m
    for words in ("best efficiency", "Torque: instrument", "Rejected points", "NOT CALIBRATED"):
        assert words in text
    for words in ("1 min 12 s", "34970A channel 101", "Approved by"):
        assert words in text


@pytest.mark.slow
def test_several_archives_are_drawn_together_and_each_has_its_chapter(archive, tmp_path):
    other = water_test(tmp_path, lambda file: file["rig"].update(simulated=True))
    assert slurrydaq("report", archive, other, "--out", tmp_path / "out.html").code == 0
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert page.tags.count("h2") == 3
    assert "SIMULATED RIG" in page.text
    assert "Its point 1 is 21 here" in page.text


@pytest.mark.parametrize(
    ("command", "name", "words"),
    [
        ("export", "out.h5", ".xlsx or .csv"),
        ("report", "out.doc", ".pdf"),
        ("export", "no/out.csv", "another place"),
    ],
)
def test_a_bad_name_is_refused_and_leaves_nothing(archive, tmp_path, command, name, words):
    outcome = slurrydaq(command, archive, "--out", tmp_path / name)
    assert (outcome.code, list(tmp_path.iterdir())) == (2, [])
    assert words in outcome.err
