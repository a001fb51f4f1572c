"""Crashes while recording and sealing, finding what they leave, and going on."""

import os
import shutil
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from daq.archive import naming, recovery, register
from daq.archive.journal import journal_path
from daq.archive.lock import holding, lock_path
from daq.archive.reading import Archive
from daq.engine.session import Session
from daq.errors import InputError
from daq.link import cards
from daq.model.clock import ManualClock
from daq.model.samples import Block, Quality
from daq.rig.templates import template
from daq.sources.port_lock import claim
from tests.support import kills
from tests.support.commands import slurrydaq
from tests.support.journals import write_journal
from tests.support.offline import Offline
from tests.support.rigs import edited, running
from tests.support.waiting import wait_until


class Killed(BaseException):
    pass


@pytest.mark.parametrize("step", ["rename", "unlink"])
@pytest.mark.parametrize("name_taken", [False, True])
def test_sealing_cut_short_around_the_rename_gives_one_archive(tmp_path, monkeypatch, step, name_taken):
    out, real = tmp_path / "test.h5", getattr(Path, step)
    write_journal(out)
    if name_taken:
        out.write_text("someone else's")

    def die(path, *arguments, **options):
        if step == "rename" or path == journal_path(out):
            raise Killed
        return real(path, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Path, step, die)
        recovery.recover(out)
    done = []
    sealed = recovery.recover(out, done.append).archive
    assert sealed.name == ("test-2.h5" if name_taken else "test.h5")
    assert set(tmp_path.iterdir()) == {out, sealed}
    assert len(Archive(sealed).samples("flow").time) == 80
    assert done[-1:] == ([1.0] if step == "rename" else [])
    assert not name_taken or out.read_text() == "someone else's"


def test_a_journal_is_found_wherever_it_is_but_never_while_it_is_written(tmp_path):
    rig = Offline(tmp_path)
    rig.hold(2)
    out = rig.session.archive
    with suppress(PermissionError):  # Windows lets nobody tidy it away
        lock_path(out).unlink()
    rig.session.storage.step()
    assert recovery.interrupted() == []
    refused = slurrydaq("recover", out)
    assert (refused.code, "being recorded" in refused.err) == (2, True)
    with pytest.raises(InputError, match="being recorded"):
        Offline(tmp_path)

    rig.session.storage.give_up()
    assert recovery.interrupted() == recovery.interrupted(rig.session.rig) == [out]
    assert recovery.interrupted(edited(template("pump"), path=tmp_path / "other.toml")) == []
    away = tmp_path.rename(tmp_path.with_name("unplugged"))
    assert recovery.interrupted() == []
    away.rename(tmp_path)
    assert [each["archive"] for each in slurrydaq("recover", "--json").json["recovered"]] == [str(out)]
    assert register.entered() == []


def test_a_test_rescued_to_the_temporary_folder_is_found_and_brought_home():
    home, temporary = naming.refuges()
    temporary.mkdir(exist_ok=True)
    write_journal(temporary / "rescued.h5")
    (recovered,) = slurrydaq("recover", "--json").json["recovered"]
    assert Path(recovered["archive"]) == home / "rescued.h5"
    assert len(Archive(home / "rescued.h5").samples("flow").time) == 80


def test_a_journal_that_another_computer_is_writing_is_left_until_it_falls_quiet(tmp_path):
    (tmp_path / "rig").mkdir()
    with ExitStack() as recording:
        with mock.patch("platform.node", return_value="RIG-PC"):
            rig = recording.enter_context(running(tmp_path / "rig"))
        wait_until(lambda: rig.session.recorder.saved_through > 1)
        synced = Path(shutil.copy(journal_path(rig.session.archive), tmp_path))
    refused = slurrydaq("recover", synced)
    assert (refused.code, "'RIG-PC'" in refused.err, synced.exists()) == (2, True, True)
    os.utime(synced, (0, synced.stat().st_mtime - 3600))
    assert slurrydaq("recover", synced).code == 0


def test_a_name_that_another_program_has_just_locked_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(naming, "new_archive", lambda rig: tmp_path / "noon.h5")
    with holding(tmp_path / "noon.h5"):
        session = Session(edited(template("pump"), path=tmp_path / "rig.toml"), clock=ManualClock())
    assert session.close() == tmp_path / "noon-2.h5"


def test_a_test_goes_on_next_day_with_its_points_and_a_marked_gap(tmp_path):
    rig = Offline(tmp_path, operator="night shift")
    rig.hold(40)
    rig.session.recorder.step()
    rig.session.storage.give_up()
    earlier = recovery.recover(rig.session.archive).archive
    sealed, (first,), before = earlier.read_bytes(), rig.session.logbook.points, rig.all("head")

    rig.clock.time = 86_400.0
    rig.session = session = Session(rig.session.rig, clock=rig.clock, earlier=earlier)
    rig.acquisition = session.acquisition
    assert repr(session.logbook.points) == repr([first])  # NaN is not equal to itself
    assert np.nanmax(session.envelope("head", 0, 50, 200).high) == pytest.approx(11.16, abs=0.01)
    assert not session.read("head").good
    rig.step()
    rig.hold(40, flow=20.0)
    archive = Archive(session.close())

    assert (archive.path.name, earlier.read_bytes()) == ("test-continued.h5", sealed)
    assert archive.logbook.details.operator == "night shift"
    assert repr(archive.logbook.points[0]) == repr(first)
    assert [(each.id, each["flow"].mean) for each in archive.logbook.points] == [
        (1, pytest.approx(0.0287)),
        (2, pytest.approx(0.020)),
    ]
    assert all(run.end < 50 or run.start > 86_399 for run in archive.logbook.runs)
    head, count = archive.samples("head"), len(before.time)
    assert np.array_equal(head.value[:count], before.value, equal_nan=True)
    assert head.quality[count] == Quality.GAP
    assert head.time[count] < 41 < 86_399 < head.time[count + 1]
    assert np.all(np.diff(head.time) > 0)


def test_a_test_does_not_go_on_with_other_dimensions(tmp_path):
    earlier = Offline(tmp_path).session.close()
    wider = edited(
        template("pump"), lambda rig: rig["pump"].update(suction_bore="150 mm"), tmp_path / "r.toml"
    )
    with pytest.raises(InputError, match="other dimensions"):
        Session(wider, clock=ManualClock(), earlier=earlier)
    assert not list(tmp_path.glob("*continued*"))


def test_a_port_is_held_against_a_user_with_other_folders(tmp_path, monkeypatch):
    def edit(document):
        document["instruments"]["dau"]["resource"] = f"ASRL{tmp_path}/tty::INSTR"

    rig = edited(template("pump"), edit, tmp_path / "rig.toml")
    with claim(rig, only=["dau"]):
        for name in ("SLURRYDAQ_HOME", "HOME", "TMPDIR", "TEMP"):
            monkeypatch.setenv(name, str(tmp_path))
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
        with pytest.raises(InputError, match="in use"), claim(rig, only=["dau"]):
            pass


def test_a_port_is_held_under_any_spelling_and_let_go(tmp_path):
    def rig(name, resource):
        def edit(document):
            document["instruments"]["dau"]["resource"] = resource
            for each in ("drive", "flowmeter"):
                document["instruments"][each]["port"] = str(tmp_path / name)

        return edited(template("pump"), edit, tmp_path / f"{name}.toml")

    spellings = f"ASRL{tmp_path}/tty::INSTR", f"ASRL{tmp_path}/./tty::INSTR"
    if sys.platform == "win32":
        spellings = "ASRL212::INSTR", r"\\.\com212"
    first, second = map(rig, "ab", spellings)
    with (
        claim(first),
        pytest.raises(InputError, match=r"in use by another slurrydaq.*a\.toml"),
        claim(second),
    ):
        pass
    with claim(second):
        pass


@pytest.mark.slow
def test_real_kills_lose_nothing_reported_and_leave_no_lock(tmp_path):
    with kills.tapped_rig(tmp_path) as (rig, tap):

        def record(name, *options):
            out, output = tmp_path / f"{name}.h5", tmp_path / f"output-{name}.txt"
            return kills.started(output, "record", rig.path, "--out", out, "--json", *options), out, output

        process, out, output = record("recording")
        wait_until(lambda: kills.reported(output) and tap.sent, "something to be saved", 90)
        copy = tmp_path / "copy.toml"
        copy.write_text(rig.text, encoding="utf-8")
        refused = slurrydaq("record", copy, "--out", tmp_path / "second.h5")
        (engine,) = cards.running(rig.path)
        assert (refused.code, f"process {engine.pid}" in refused.err) == (2, True)
        assert not list(tmp_path.glob("second*"))
        verdict = kills.kill_and_judge(process, rig, tap, out, output)
        assert (verdict.state, verdict.readings > 0) == (".h5.journal", True)

        process, out, output = record("sealing", "--duration", "1")
        wait_until(lambda: out.exists() or out.with_suffix(".h5.partial").exists(), "the sealing", 90)
        kills.kill_and_judge(process, rig, tap, out, output)

        process, out, output = record("crashed", "--operator", "night shift")
        wait_until(lambda: kills.reported(output), "something to be saved", 90)
        kills.kill_with_its_engine(process)
        again = slurrydaq("record", rig.path, "--go-on", out, "--duration", "1")
    assert again.code == 0, again.err
    assert again.out.startswith("saved_through ")
    assert "crashed.h5 has been recovered" in again.err
    continued = Archive(tmp_path / "crashed-continued.h5")
    assert continued.logbook.details.operator == "night shift"
    assert continued.now() > Archive(out).now() >= kills.reported(output)
    assert {event.data.get("command") for event in continued.logbook.events} <= {None, "stop"}


def test_readings_are_saved_while_a_slow_port_closes(tmp_path):
    with running(tmp_path, speed=1) as rig:
        session, drained = rig.session, []
        source = session.sources["dau"]
        close = source.close

        def close_slowly():
            close()
            drained.append(session.now())
            session.acquisition.readings("flow", Block.of(drained[0], 3.0))
            wait_until(lambda: session.read("flow").time == drained[0] and session.recorder.all_saved)

        source.close = close_slowly
    assert drained[0] in Archive(session.archive).samples("flow").time
