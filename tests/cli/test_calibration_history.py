"""`calibrate list`, `show` and `recompute`."""

import shutil
from dataclasses import replace

import numpy as np
import pypdf
import pytest

from calibrations import History
from daq.archive.reading import Archive
from desk.calibration.recomputing import recompute
from desk.reports import provenance
from tests.support.calibrating import Calibrated, line
from tests.support.commands import FIXTURES, slurrydaq
from tests.support.offline import HOSTILE

STORED = FIXTURES / "calibrations-v1"


def record(folder, *calibrations):
    """Two fluids, both halves of the pair, a silence, a rejected point and a moved one."""
    rig = Calibrated(folder, *calibrations)
    rig.session.rig.path.write_text(rig.session.rig.text, encoding="utf-8")
    rig.hold(12, dp_low=2, dp_high=2)
    rig.session.tester.change_details(fluid="kaolin", density=1300.0)
    rig.hold(12, dp_low=6, dp_high=20, flow=20)
    rig.hold(6, discharge_pressure=None)
    rig.hold(12, dp_low=1, dp_high=1, flow=10)
    rig.session.tester.finish()
    rig.session.tester.editor.reject(1, "a bubble")
    rig.session.tester.editor.move(2, 15, 20)
    return rig.session.close()


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return record(tmp_path_factory.mktemp("old"), line(1.01, sensor_serial="A1"))


def test_recomputing_gives_what_recording_with_those_calibrations_would_have(old, tmp_path):
    later = [line(1.05, reference_uncertainty=300.0), line(0.97, "dp_low", 6e3)]
    expected, before = Archive(record(tmp_path, *later)), old.read_bytes()
    out = tmp_path / "new.h5"
    done = slurrydaq(
        "calibrate", "recompute", old, "--out", out, "--calibrations", tmp_path / "rig.toml", "--json"
    )
    assert done.json["calibrations"] == {each.channel: each.id for each in later}
    assert old.read_bytes() == before
    new, was = Archive(out), Archive(old)
    for name in new.channels:
        got, wanted = new.samples(name), expected.samples(name)
        clear = (
            abs(got.time - 11.8) > 0.2
        )  # live, the sweep in hand when the fluid changed got the new density
        np.testing.assert_allclose(got.value[clear], wanted.value[clear], rtol=1e-12, err_msg=name)
        np.testing.assert_array_equal(got.quality, wanted.quality, err_msg=name)
        np.testing.assert_array_equal(got.raw, was.samples(name).raw)
    assert np.nanmean(new.samples("head").value) > 1.02 * np.nanmean(was.samples("head").value)
    assert len(new.logbook.points) == 3
    for got, wanted, first in zip(
        new.logbook.points, expected.logbook.points, was.logbook.points, strict=True
    ):
        assert (got.start, got.end, got.rejected, got.by_hand) == (
            first.start,
            first.end,
            first.rejected,
            first.by_hand,
        )
        for name in ("head", "efficiency", "pressure_drop"):
            assert (got[name].mean, got[name].uncertainty) == pytest.approx(
                (wanted[name].mean, wanted[name].uncertainty)
            )
    assert new.logbook.calibration_at("dp_low", 0.2)["id"] == later[1].id
    assert new.events[-1].data["recomputed_from"] == str(old)


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"transmitter_range": (0, 600e3)}, "another transmitter range"),
        ({"sensor_serial": "B2"}, "recorded with A1"),
        ({"signal_unit": "A"}, "turns A to Pa"),
        ({"simulated": True}, "simulated rig"),
        ({"problems": ("It is bent.",)}, "it failed"),
    ],
)
def test_a_calibration_that_does_not_belong_is_refused(old, tmp_path, details, cause):
    History(tmp_path).add(made := line(1.05, **details), put_in_force=False)
    out = tmp_path / "new.h5"
    refused = slurrydaq(
        "calibrate", "recompute", old, "--out", out, "--calibrations", tmp_path, "--use", made.id
    )
    assert (refused.code, cause in refused.err, out.exists()) == (2, True, False)


def test_recomputing_neither_repeats_nor_overwrites_nor_leaves_half_a_file(old, tmp_path):
    same = slurrydaq("calibrate", "recompute", old, "--out", tmp_path / "new.h5")
    assert same.code == 2 and "was recorded with it" in same.err

    def cancel(share):
        if share > 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        recompute(Archive(old), [line(1.05)], tmp_path / "new.h5", cancel)
    assert list(tmp_path.iterdir()) == []
    History(tmp_path).add(line(1.05))
    assert (
        "never overwritten"
        in slurrydaq("calibrate", "recompute", old, "--out", old, "--calibrations", tmp_path).err
    )


def test_readings_left_blank_by_a_damaged_history_are_won_back(tmp_path):
    History(tmp_path / "rig-calibrations").add(line(1.01))
    next(tmp_path.rglob("00001.json")).write_text("", encoding="utf-8")
    blank = Archive(record_briefly(tmp_path))
    assert np.isnan(blank.samples("head").value).all()
    recompute(blank, [line(1.0)], tmp_path / "new.h5")
    assert np.nanmean(Archive(tmp_path / "new.h5").samples("head").value) == pytest.approx(11.16, abs=0.05)


def record_briefly(folder):
    rig = Calibrated(folder)
    rig.hold(3)
    return rig.session.close()


def test_list_and_show_read_a_folder_or_a_rig_file(old):
    listed = slurrydaq("calibrate", "list", STORED, "--json").json
    assert [each["in_force"] for each in listed["calibrations"]].count(True) == 1
    shown = slurrydaq("calibrate", "show", STORED, "dp", "--json").json
    points = np.array([[each["signal"], each["reference"]] for each in shown["points"]])
    assert (shown["slope"], shown["intercept"]) == pytest.approx(tuple(np.polyfit(*points.T, 1)), rel=1e-9)
    assert "Zero check" in slurrydaq("calibrate", "list", STORED, "--channel", "dp").out
    rig = old.with_name("rig.toml")
    assert "in force" in slurrydaq("calibrate", "list", rig).out
    assert "378.7" in slurrydaq("calibrate", "show", rig, "discharge_pressure").out
    assert "No calibration of flow" in slurrydaq("calibrate", "show", rig, "flow").err
    assert slurrydaq("calibrate", "show", rig, "nonsense").code == 2


def test_damage_is_named_and_the_rest_is_listed(tmp_path):
    shutil.copytree(STORED, tmp_path / "copy")
    next(tmp_path.rglob("00003.json")).write_text("{", encoding="utf-8")
    listed = slurrydaq("calibrate", "list", tmp_path / "copy")
    assert (listed.code, "00003.json" in listed.err, "in force" in listed.out) == (1, True, False)
    assert slurrydaq("calibrate", "show", tmp_path / "copy", "dp").code == 2


def test_a_certificate_is_one_page_whatever_was_typed(tmp_path):
    History(tmp_path / "all").add(replace(line(1.01), who=HOSTILE * 9, reference_instrument="压力表 $\\x$"))
    arguments = (
        "calibrate",
        "show",
        tmp_path / "all",
        "discharge_pressure",
        "--certificate",
        tmp_path / "c.pdf",
    )
    assert slurrydaq(*arguments).code == 0
    assert len(pypdf.PdfReader(tmp_path / "c.pdf").pages) == 1
    assert "never overwritten" in slurrydaq(*arguments).err


def test_one_calibration_in_place_of_two_is_listed_once(tmp_path):
    rig = Calibrated(tmp_path)
    rig.hold(12)
    rig.session.calibrating.save(line(1.01))
    rig.hold(12)
    recompute(Archive(rig.session.close()), [later := line(1.05)], tmp_path / "new.h5")
    new = Archive(tmp_path / "new.h5")
    assert [span.calibration["id"] for span in new.logbook.calibrations] == [later.id]
    assert str(provenance.calibrations(new).rows).count(later.id) == 1
