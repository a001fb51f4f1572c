"""How an archive lies in its HDF5 file. docs/reference/archive.md describes it for users."""

import json
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pydantic import TypeAdapter

from daq.buffers.trace import Envelope, as_envelope, merge
from daq.model import units
from daq.model.job_card import GUARANTEE, JOB_CARD
from daq.model.logbook import Logbook
from daq.model.points import Point
from daq.model.samples import Quality, Samples
from daq.record import Header

FORMAT = "slurrydaq archive"
FORMAT_VERSION = 1
CHUNK = 16384
FOLD = 256  # samples to a row of the overview
OVERVIEW = np.dtype([("time", "<f8"), ("low", "<f8"), ("high", "<f8"), ("broken", "?"), ("end", "<f8")])
_PACKED = {"compression": "gzip", "compression_opts": 1, "fletcher32": True}
_QUALITIES = ", ".join(f"{quality.value} = {quality.words}" for quality in Quality)


def _text(text: str) -> str:
    """HDF5 strings hold neither NUL nor half of a surrogate pair. The logbook keeps the exact text."""
    return text.replace("\0", " ").encode("utf-8", "replace").decode()


def create(path: Path) -> h5py.File:
    """From version 1.10 on, HDF5 keeps checksums of the file's own structure."""
    return h5py.File(path, "w", libver=("v110", "v110"))


def store(file: h5py.File, name: str, value: Any) -> None:
    """HDF5 has no checksum for strings, so what the program reads back is kept as bytes of JSON."""
    data = np.frombuffer(json.dumps(value).encode(), np.uint8)
    file.require_group("slurrydaq").create_dataset(name, data=data, chunks=min(len(data), 1 << 20), **_PACKED)


def stored(file: h5py.File, name: str) -> Any:
    return json.loads(file["slurrydaq"][name][:].tobytes())


def begin(file: h5py.File, header: Header) -> None:
    """Everything that is fixed, and empty channels. The rig file is not checked, so that a journal is
    sealed even by a release that would refuse it."""
    rig = tomllib.loads(header.rig_text)["rig"]
    file.attrs.update(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        program_version=header.program_version,
        start_time=header.started.isoformat(),
        rig=_text(rig["name"]),
        rig_kind=rig["kind"],
        simulated=TypeAdapter(bool).validate_python(rig.get("simulated", False)),
        NX_class="NXroot",
        default="channels",
    )
    store(file, "header", header.to_dict())
    file["rig_file"] = _text(header.rig_text)
    channels = file.create_group("channels", track_order=True)
    channels.attrs.update(NX_class="NXentry", default=next(iter(header.channels)))
    for name, info in header.channels.items():
        group = channels.create_group(name)
        group.attrs.update(NX_class="NXdata", signal="value", axes="time", display_units=info.unit)
        for column in Samples._fields:
            dtype = "u1" if column == "quality" else "<f8"
            group.create_dataset(column, (0,), dtype, maxshape=(None,), chunks=CHUNK, shuffle=True, **_PACKED)
        file.create_dataset(f"overview/{name}", (0,), OVERVIEW, maxshape=(None,), chunks=1024, **_PACKED)
        group["time"].attrs.update(units="s", start=header.started.isoformat())
        group["value"].attrs.update(units=units.si_unit(info.unit), long_name=_text(info.label))
        group["raw"].attrs["units"] = info.raw_unit
        group["quality"].attrs["meanings"] = _QUALITIES


def append(file: h5py.File, name: str, samples: Samples) -> None:
    if not len(samples.time):
        return
    group = file["channels"][name]
    count = len(group["time"])
    # The overview's last row is made again if it was not full.
    time, value = (
        np.append(group[column][count - count % FOLD :], samples.columns[column])
        for column in ("time", "value")
    )
    for column, new in samples.columns.items():
        _put(group[column], count, new)
    firsts = np.arange(0, len(time), FOLD)
    ends = time[np.append(firsts[1:], len(time)) - 1]
    rows = np.rec.fromarrays([*merge(as_envelope(time, value), firsts), ends], dtype=OVERVIEW)
    _put(file["overview"][name], count // FOLD, rows)


def as_overview(rows: np.ndarray) -> Envelope:
    return Envelope(*(rows[column] for column in Envelope._fields))


def _put(dataset: h5py.Dataset, at: int, rows: np.ndarray) -> None:
    dataset.resize((at + len(rows),))
    dataset[at:] = rows


# What `write_logbook` makes; all else stays as it was sealed.
FROM_LOGBOOK = (
    "slurrydaq/logbook", "slurrydaq/summary", "events", "runs", "calibrations", "instruments", "points",
)  # fmt: skip


def write_logbook(file: h5py.File, logbook: Logbook, header: Header) -> None:
    """The logbook, and the plain tables that follow from it. The samples have to be there already."""
    details = logbook.details
    file.attrs.update(
        operator=_text(details.operator),
        fluid=_text(details.fluid),
        density=np.nan if details.density is None else details.density,
        notes=_text(details.notes),
        test=details.test,
    )
    store(file, "logbook", logbook.entries)
    store(file, "summary", _summary(file, logbook))
    events = [(each.time, each.kind, each.text, json.dumps(each.data)) for each in logbook.events]
    _table(file, "events", {"time": float, "kind": str, "text": str, "data": str}, events)
    runs = [(run.start, run.end, run.steady, run.reason) for run in logbook.runs]
    _table(file, "runs", {"start": float, "end": float, "steady": bool, "reason": str}, runs)
    spans = [(span.channel, span.since, json.dumps(span.calibration)) for span in logbook.calibrations]
    _table(file, "calibrations", {"channel": str, "since": float, "calibration": str}, spans)
    _table(file, "instruments", {"name": str, "identity": str}, logbook.identities.items())
    _write_points(file, logbook.points, header)


def _summary(file: h5py.File, logbook: Logbook) -> dict[str, Any]:
    """What a list of archives shows, so that it need not read each logbook."""
    everyone = [details for _, details in logbook.details_since]
    fluids = [point.tags.get("fluid") for point in logbook.points] + [logbook.details.fluid]
    tests = [point.kind for point in logbook.points] or [logbook.details.test]
    ends = [float(rows[-1]["end"]) for rows in file["overview"].values() if len(rows)]
    return {
        "rig": file.attrs["rig"],
        "simulated": bool(file.attrs["simulated"]),
        "tests": list(dict.fromkeys(filter(None, tests))),
        "fluids": list(dict.fromkeys(filter(None, fluids))),
        "operators": list(dict.fromkeys(each.operator for each in everyone if each.operator)),
        "notes": logbook.details.notes,
        "job_card": logbook.attachments.get(JOB_CARD),
        "guarantee": logbook.attachments.get(GUARANTEE),
        "points": sum(point.accepted for point in logbook.points),
        "duration": max(ends, default=0.0),
    }


def _write_points(file: h5py.File, points: list[Point], header: Header) -> None:
    columns = {"id": int, "test": str, "start": float, "end": float, "accepted": bool, "reason": str}
    rows = [
        (
            each.id,
            each.kind,
            each.start,
            each.end,
            each.accepted,
            each.rejected,
            each.by_hand,
            json.dumps(each.tags),
        )
        for each in points
    ]
    values = _table(file, "points", columns | {"by_hand": bool, "tags": str}, rows).create_group("values")
    for name in dict.fromkeys(name for point in points for name in point.values):
        estimates = [(point[name].mean, point[name].scatter, point[name].uncertainty) for point in points]
        group = _table(values, name, dict.fromkeys(("mean", "scatter", "uncertainty"), float), estimates)
        if name in header.channels:
            for dataset in group.values():
                dataset.attrs["units"] = units.si_unit(header.channels[name].unit)


def _table(
    parent: h5py.Group, name: str, columns: dict[str, Any], rows: Iterable[Sequence[Any]]
) -> h5py.Group:
    group = parent.create_group(name, track_order=True)
    rows = list(rows)
    for index, (column, kind) in enumerate(columns.items()):
        cells = [_text(row[index]) if kind is str else row[index] for row in rows]
        group[column] = np.array(cells, h5py.string_dtype() if kind is str else kind)
        if column in ("time", "start", "end", "since"):
            group[column].attrs["units"] = "s"
    return group
