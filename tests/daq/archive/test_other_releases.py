"""Archives and journals outlive the release that wrote them."""

import json
import lzma

import h5py
import pytest

from daq import open_archive
from daq.archive import recovery
from daq.archive.frames import Kind, frame
from daq.archive.journal import journal_path
from daq.archive.listing import list_archives
from daq.errors import InputError
from daq.kinds.registry import KINDS, kinds_for, results_of
from daq.model.logbook import Logbook
from daq.record import Header
from desk.reports.contents import report_of
from tests.support import journals
from tests.support.commands import FIXTURES, slurrydaq

# Never make these again: they are what version 1 wrote. They come from the simulated rigs, with the whole
# logbook but only the samples of each test's first point.
TESTS_IN = {
    "log": ["log"],
    "general": ["general"],
    "pipe": ["pipe"],
    "bbtv": ["bbtv"],
    "hose": ["displacement", "pulsation"],
    "cavity": ["displacement", "npsh"],
}


def test_each_kind_of_test_has_an_archive_here():
    covered = {"pump"}.union(*TESTS_IN.values())  # archive-v1.h5
    assert covered == {kind.name for kind in KINDS}


@pytest.mark.parametrize("rig", TESTS_IN)
def test_a_version_1_archive_gives_its_points_and_results_and_takes_changes(tmp_path, rig):
    path = tmp_path / "test.h5"
    path.write_bytes(lzma.decompress((FIXTURES / "archives-v1" / f"{rig}.h5.xz").read_bytes()))
    archive = open_archive(path)
    with h5py.File(path) as file:
        means = {name: each["mean"][:] for name, each in file["points/values"].items()}
    for test in TESTS_IN[rig]:
        kind, point = kinds_for(archive.rig)[test], next(p for p in archive.points() if p.kind == test)
        assert any(len(each.x) for figure in results_of(archive, kind).figures for each in figure.series)
        for each in (point, kind.measure(archive, point)):
            found = {name: each[name].mean for name in point.values}
            stored = {name: means[name][point.id - 1] for name in point.values}
            assert found == pytest.approx(stored, rel=0.01, nan_ok=True)
    assert report_of([archive]).figures
    archive.log("note", "years later")
    archive.save()
    assert next(list_archives([path])).tests == tuple(TESTS_IN[rig])
    assert open_archive(path).changes[-1].text == "years later"


def test_keys_and_entries_from_a_later_release_are_kept_and_passed_over():
    archive = open_archive(FIXTURES / "archive-v1.h5")
    later = [["weather", "{}"]]
    for kind, body in archive.logbook.entries:
        body = json.loads(body) | {"added": 1}
        for estimate in body.get("values", {}).values():
            estimate["added"] = 1
        later.append([kind, json.dumps(body)])
    logbook = Logbook.of(later)
    assert [list(entry) for entry in logbook.entries] == later
    for part in ("details", "events", "runs", "points"):
        assert repr(getattr(logbook, part)) == repr(getattr(archive.logbook, part))
    header = archive.header.to_dict()
    header["channels"][0][1]["added"] = 1
    assert Header.from_dict(header) == archive.header


@pytest.mark.parametrize(
    "body", [b"event\n{not json", b"no line feed", b"\xff\n\xff", b'point\n{"id": 9}', b"run\n[]"]
)
def test_an_entry_that_makes_no_sense_costs_only_itself(tmp_path, body):
    journals.write_journal(out := tmp_path / "test.h5")
    with journal_path(out).open("ab") as file:
        file.write(frame(Kind.ENTRY, body))
    outcome = slurrydaq("recover", out, "--json").json
    assert (outcome["saved_through"], outcome["points"]) == (39.5, 4)
    assert "could not be understood: 1" in outcome["losses"][0]
    assert outcome["kept_journal"]


def test_a_journal_is_sealed_even_if_its_rig_file_is_not_understood(tmp_path, monkeypatch):
    monkeypatch.setattr(journals, "RIG", journals.RIG + 'colour = "red"\n')
    journals.write_journal(out := tmp_path / "test.h5")
    with pytest.raises(InputError, match=r"Update slurrydaq\. The archive is unharmed"):
        recovery.recover(out)
    with h5py.File(out) as file:
        assert (file.attrs["rig"], len(file["channels/flow/time"])) == ("Two gauges", 80)
