"""The certificate of five published points of the Warman pump, and what ties it to its archive."""

import shutil
from dataclasses import replace
from datetime import timedelta

import h5py
import numpy as np
import openpyxl
import pypdf
import pytest
from PIL import Image

from analysis.acceptance.terms import Guarantee
from calibrations.record import Point
from daq.archive.listing import list_archives
from daq.archive.reading import Archive
from daq.errors import InputError
from daq.kinds.pump.guarantee import guarantee_in
from daq.link.edits import FillJobCard, JudgePoint
from daq.model.job_card import JobCard, stored
from desk.reports.contents import report_of
from desk.reports.digest import digest_of
from desk.reports.lab import Lab, lab_file, load_lab, read_logo, save_lab
from desk.review.open_review import OpenReview
from tests.support.calibrating import Calibrated, line
from tests.support.commands import FIXTURES, slurrydaq
from tests.support.offline import HOSTILE, water_test

CUSTOMER = f"Норильск {{nb}} {HOSTILE}"
GUARANTEE = Guarantee(0.0239, 12.6, 20, "2B", efficiency=0.55, small_pump_rule=False)


def change(path, edit):
    desk = OpenReview(Archive(path))
    edit.apply(desk.editor)
    desk.archive.save()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificate")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURRYDAQ_HOME", str(folder))
        path = water_test(folder)
    change(path, FillJobCard({"customer": CUSTOMER, "serial_number": "S-17"}, "tester", stored(GUARANTEE)))
    return path


@pytest.fixture
def archive(original, tmp_path):
    return shutil.copy(original, tmp_path / "test.h5")


@pytest.mark.slow
def test_the_first_page_stands_alone_and_the_file_can_be_verified(archive, tmp_path):
    Image.new("CMYK", (2000, 500)).save(tmp_path / "logo.jpg")
    save_lab(Lab(name="Pump laboratory", logo=read_logo(tmp_path / "logo.jpg")))
    before, out = archive.read_bytes(), tmp_path / "out.pdf"
    assert slurrydaq("report", archive, "--out", out).code == 0
    assert archive.read_bytes() == before
    pages = pypdf.PdfReader(out).pages
    first = " ".join(pages[0].extract_text().split())
    for words in (
        "Pump test certificate", "Pump laboratory", CUSTOMER, "S-17", "CANNOT DECIDE against grade 2B",
        "converted to 1200 rpm", "NOT CALIBRATED: suction pressure", "Unconfirmed", "Tested by",
        "ISO 9906:2012", "Uncertainty is beyond", "Witnessed by", "Approved by", "revision 2",
    ):  # fmt: skip
        assert words in first
    assert [len(page.images) for page in pages] == [1] + [0] * (len(pages) - 1)  # only the logo
    for number, page in enumerate(pages, start=1):
        text = page.extract_text()
        assert f"Page {number} of {len(pages)}" in text and digest_of(Archive(archive)) in text.replace(
            " ", ""
        )
        assert "_" not in text
    assert slurrydaq("verify", archive, out).out.startswith("MATCHES")


def test_a_later_change_or_an_altered_reading_no_longer_matches(archive):
    front = report_of([Archive(archive)]).front
    printed = front.digest_words.split()[1:]
    assert slurrydaq("verify", archive, *printed).code == 0
    change(archive, JudgePoint(2, "air in the line"))
    later, outcome = report_of([Archive(archive)]).front, slurrydaq("verify", archive, *printed, "--json")
    assert (later.number, later.revision) == (front.number, front.revision + 1)
    assert (outcome.code, outcome.json["report_revision"]) == (1, front.revision)
    assert outcome.json["changes"][0].startswith("Point 2 rejected: air in the line (tester,")
    with h5py.File(archive, "r+") as file:
        file["channels/flow/value"][3] *= 1.000001
    assert slurrydaq("verify", archive, *later.digests).out.startswith("DOES NOT MATCH")
    assert "neither a report nor a digest" in slurrydaq("verify", archive, "12ab").err
    assert "No digest was found" in slurrydaq("verify", archive, archive).err


def test_the_card_is_listed_exported_and_judged_by_the_command(archive, tmp_path):
    (listed,) = list_archives([archive])
    assert listed.card == JobCard(CUSTOMER, serial_number="S-17")
    assert slurrydaq("export", archive, "--out", tmp_path / "out.xlsx").code == 0
    cells = {name.value: value for name, value in openpyxl.load_workbook(tmp_path / "out.xlsx")["Details"]}
    assert (cells["Customer"].value, cells["Customer"].data_type) == (CUSTOMER, "s")
    found = slurrydaq("analyse", "acceptance", archive, "--json").json
    assert found["reasons"] == report_of([Archive(archive)]).front.verdict.reasons


def test_stored_cards_and_labs_still_open_and_an_old_archive_has_an_empty_card():
    old = Archive(FIXTURES / "archive-v1.h5")
    assert (old.job_card, guarantee_in(old.logbook.attachments)) == (JobCard(), None)
    assert next(list_archives([old.path])).card == JobCard()
    kept = Archive(FIXTURES / "job-card-v1.h5")
    assert (kept.job_card.customer, guarantee_in(kept.logbook.attachments)) == (CUSTOMER, GUARANTEE)
    assert (
        digest_of(kept) == "a22798592ee7d4ed2fb640c5bf68d491"
    )  # as on the certificates that were issued for it
    shutil.copy(FIXTURES / "lab-v1.toml", lab_file())
    assert load_lab().name == "Pump laboratory" and load_lab().logo_png.startswith(b"\x89PNG")


def test_a_file_that_is_no_picture_is_refused_as_a_logo(archive):
    with pytest.raises(InputError, match="PNG or JPEG"):
        read_logo(archive)
    save_lab(Lab(logo="bm8="))
    with pytest.raises(InputError, match="damaged"):
        load_lab()


@pytest.mark.slow
def test_a_crowded_first_page_gives_up_plots_and_keeps_its_signatures(archive, tmp_path):
    change(archive, FillJobCard(dict.fromkeys(("customer", "order", "pump_type", "witness"), "long " * 40)))
    assert slurrydaq("report", archive, "--out", tmp_path / "out.pdf").code == 0
    first = pypdf.PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    assert all(each in first for each in ("CANNOT DECIDE", "NOT CALIBRATED", "Correction", "Approved by"))


def calibrations_in(archive):
    report = report_of([Archive(archive)])
    (table,) = next(each.tables for each in report.sections if each.title == "Calibrations")
    return report.front.cautions[0], table.rows, report


def test_a_calibration_is_credited_only_to_the_points_that_it_was_in_force_for(tmp_path):
    rig = Calibrated(tmp_path)
    rig.hold(12)
    rig.hold(3, flow=lambda time: 40 * time % 30)
    rig.session.calibrating.save(used := line(1.0))
    rig.hold(3, flow=lambda time: 40 * time % 30)
    rig.hold(12, flow=20)
    rig.hold(3, flow=lambda time: 40 * time % 30)
    rig.session.calibrating.save(late := line(1.02))
    rig.hold(1, speed=0)
    status, rows, report = calibrations_in(rig.session.close())
    own = [row[3:] for row in rows if row[0] == "Discharge pressure"]
    assert [points for points, _ in own] == ["1", "2"]
    assert own[0][1].startswith("Not calibrated") and used.id in own[1][1]
    assert late.id not in str(report.sections)
    assert "discharge pressure (point 1)" in status
    assert not {"Low DPT", "Flow, 65 mm loop"} & {row[0] for row in rows}


def test_a_rig_with_every_calibration_that_can_be_made_gets_no_warning(tmp_path):
    scales = {
        "discharge_pressure": ("Pa", 0, 1500e3, 1, 5),
        "suction_pressure": ("Pa", -100e3, 200e3, 1, 5),
        "flow": ("m^3/s", 0, 0.06, 1, 5),
        "torque": ("N*m", 0, 1000, 0, 10),
        "speed": ("rev/s", 0, 50, 0, 10),
    }
    made = []
    for name, (unit, low, high, *volts) in scales.items():
        points = tuple(map(Point, np.linspace(*volts, 6).tolist(), np.linspace(low, high, 6).tolist()))
        slope, intercept = np.polyfit(volts, (low, high), 1).tolist()
        made.append(replace(line(1.0, name, unit=unit), slope=slope, intercept=intercept, points=points))
    rig = Calibrated(tmp_path, *made)
    rig.hold(12, suction_temperature=20)
    front = report_of([Archive(rig.session.close())]).front
    assert front.cautions == []
    assert dict(front.sections[-1].facts)["Calibration"] == (
        "Rated accuracy only: suction temperature. All else was validly calibrated."
    )


def test_an_overdue_calibration_is_named_and_time_spent_calibrating_is_no_rejection(tmp_path):
    rig, made = Calibrated(tmp_path), line(1.0)
    rig.session.calibrating.save(replace(made, valid_until=rig.session.header.started - timedelta(days=1)))
    rig.hold(2, speed=0)
    rig.hold(12)
    rig.session.calibrating.hold("torque", out_of_service=True)
    rig.hold(15, speed=0)
    rig.session.tester.take_by_hand()
    rig.session.calibrating.release("torque")
    status, _, report = calibrations_in(rig.session.close())
    assert "OVERDUE: discharge pressure." in status
    rejections = next(each for each in report.sections if each.title == "Rejections")
    assert not rejections.tables and "being calibrated during no. 2" in rejections.statements[1]


def test_a_point_notes_how_far_its_readings_swing_without_a_lone_spike(tmp_path):
    rig = Calibrated(tmp_path)
    rig.hold(30, torque=lambda time: 90 if 15 < time < 15.5 else 42.7 + 0.4 * np.sin(5 * time))
    point = rig.session.tester.editor.take(1, 29)
    assert (point["torque"].spikes, point["torque"].amplitude) == (1, pytest.approx(0.4, abs=0.02))
    rig.session.close()
