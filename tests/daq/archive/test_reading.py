import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import h5py
import numpy as np
import pytest

from daq import open_archive
from daq.archive import layout
from daq.archive.listing import list_archives
from daq.archive.writing import write_archive
from daq.errors import InputError
from daq.model.samples import Quality
from tests.support.archives import STARTED, WATER, good, logbook_of, pump_header
from tests.support.commands import FIXTURES

VERSION_1 = FIXTURES / "archive-v1.h5"
SLOW, FAST = np.arange(0, 40_000, 0.5), np.arange(40_000, 40_300, 0.002)
TIME = np.concatenate([SLOW, FAST, SLOW + 40_300])
SPIKES = (0, 255, layout.CHUNK, 50_001, len(SLOW) + 70_000, len(TIME) - 1)


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    samples = good(TIME, np.ones(len(TIME)))
    samples.value[list(SPIKES)] = 9.0
    samples.value[60_000], samples.quality[60_000] = np.nan, Quality.OVERLOAD
    cuts = [0, 7, 1000, 40_000, 40_001, len(TIME)]
    pieces = [("flow", type(samples)(*(column[a:b] for column in samples))) for a, b in pairwise(cuts)]
    path = tmp_path_factory.mktemp("long") / "long.h5"
    write_archive(path, pump_header(), logbook_of(WATER), pieces)
    return path


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copyfile(VERSION_1, tmp_path / "test.h5"))


def test_a_version_1_archive_opens():
    with open_archive(VERSION_1) as archive:
        assert (archive.started, archive.details.fluid, archive.simulated) == (STARTED, "water", True)
        assert [point["flow"].mean for point in archive.points()] == pytest.approx([0.030, 0.012], rel=1e-3)
        assert len(archive.points(rejected=True)) == 3
        assert [each.text for each in archive.changes] == ["Point 2 rejected: air in the line"]
        assert archive.samples("speed").value == pytest.approx(25.0, rel=2e-3)
        assert archive.duration == pytest.approx(119, abs=0.5)


def test_the_examples_on_the_reference_page_run(copy, monkeypatch, capsys):
    page = (FIXTURES.parents[1] / "docs" / "reference" / "archive.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(copy.parent)
    assert len(examples) == 2 and "daq" not in examples[1].replace("slurrydaq", "")
    for example in examples:
        exec(example, {})
        assert "30.0 L/s" in capsys.readouterr().out


def test_a_script_may_have_the_file_open_in_h5py_too(copy):
    with h5py.File(copy) as file:
        assert np.array_equal(open_archive(copy).samples("flow").time, file["channels/flow/time"])


def test_importing_daq_loads_nothing_heavy():
    code = "import daq, sys; daq.open_archive; sys.exit(bool({'h5py', 'numpy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("start", "end"),
    [(-np.inf, np.inf), (8191.5, 8192), (39_990, 40_100), (0.1, 0.2), (-9, -1), (9e4, 1e5), (5, 4)],
)
def test_a_window_holds_exactly_its_samples(long, start, end):
    found = open_archive(long).samples("flow", start, end)
    assert np.array_equal(found.time, TIME[(start <= TIME) & (end >= TIME)])


@pytest.mark.parametrize("width", [0.05, 3, 200, 20_000, 70_000, 1e6])
def test_any_zoom_shows_a_spike_where_it_is(long, width):
    archive, bins = open_archive(long), 500
    for at in TIME[list(SPIKES)]:
        rows = archive.envelope("flow", at - 0.3 * width, at + 0.7 * width, bins)
        assert len(rows.time) <= bins + 4
        assert np.abs(rows.time[rows.high == 9] - at).min() <= 2 * width / bins
    assert archive.envelope("flow", 30_000 - width / 2, 30_000 + width / 2, bins).broken.any()


def test_an_empty_or_unknown_channel(long):
    archive = open_archive(long)
    assert not len(archive.samples("speed").time) and not len(archive.envelope("speed", 0, 9, 100).time)
    with pytest.raises(InputError, match="Did you mean 'flow'"):
        archive.samples("flwo")


def test_each_kind_of_bad_file_is_named(copy):
    whole = copy.read_bytes()
    with h5py.File(copy, "r+") as file:
        file.attrs["format_version"] = 2
    with h5py.File(copy.with_stem("foreign"), "w") as file:
        file["x"] = [1]
    for name, data in {"cut": whole[:-100], "empty": b"", "text": b"time,flow\n0,1\n"}.items():
        copy.with_stem(name).write_bytes(data)
    copy.with_name("live.h5.journal").touch()
    expected = {
        "test": "newer slurrydaq", "foreign": "not a slurrydaq archive", "cut": "its end is missing",
        "empty": "is empty", "text": "slurrydaq import", "live": "slurrydaq recover",
        "absent": "Check the name",
    }  # fmt: skip
    for name, words in expected.items():
        with pytest.raises(InputError, match=words):
            open_archive(copy.with_stem(name))
    listed = {each.path.stem: each.problem for each in list_archives([copy.parent, VERSION_1, copy])}
    assert len(listed) == 6 and listed.pop("archive-v1") == ""
    assert all(expected[name] in problem for name, problem in listed.items())


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[at] ^= 0x10
    path.write_bytes(data)


def test_a_damaged_chunk_is_found_when_it_is_read_and_spares_the_rest(long, tmp_path):
    path = Path(shutil.copy(long, tmp_path))
    with h5py.File(path) as file:
        chunk = file["channels/flow/value"].id.get_chunk_info(1)
    flip(path, chunk.byte_offset + chunk.size // 2)
    archive = open_archive(path)
    with pytest.raises(InputError, match="damaged: some of the readings of Flow"):
        archive.samples("flow")
    assert len(archive.samples("flow", 0, 100).time) == 201


def test_a_flipped_bit_never_gives_another_number(copy):
    def contents():
        archive = open_archive(copy)
        return archive.header, archive.logbook.entries, archive.samples("flow").value.tolist()

    expected, refused = contents(), 0
    with h5py.File(copy) as file:
        keys = ("slurrydaq/logbook", "slurrydaq/header", "channels/flow/value", "overview/flow")
        places = [file[key].id.get_chunk_info(0).byte_offset + 9 for key in keys]
        places += [h5py.h5o.get_info(file[key].id).addr + 30 for key in keys]
    for at in [*places, *np.random.default_rng(1).integers(0, 6000, 30)]:
        flip(copy, at)
        try:
            assert contents() == expected
        except InputError:
            refused += 1
        flip(copy, at)
    assert refused >= len(places)


def test_a_file_that_is_swapped_for_another_is_not_read_on(copy, long):
    archive = open_archive(copy)
    shutil.copyfile(long, copy)
    with pytest.raises(InputError, match="replaced by another"):
        archive.samples("flow")
