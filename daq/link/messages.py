"""The link's messages as bytes: JSON that pydantic checks, with samples as raw arrays behind it."""

import struct
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_type_hints

import numpy as np
from numpy.typing import DTypeLike
from pydantic import ConfigDict, TypeAdapter

from analysis.errors import AnalysisError
from calibrations.errors import CalibrationError
from daq.buffers.ring import Columns
from daq.buffers.trace import LEVEL_TYPES, SAMPLE_TYPES, Rows
from daq.errors import InputError, NotSavedError, RefusedCommandError
from daq.link import edits
from daq.link.commands import COMMANDS, Command
from daq.link.status import Status
from daq.model.logbook import Entry
from drivers.errors import InstrumentError

VERSION = 1
LARGEST_COMMAND = 16_000_000  # bytes; a test set of 5,000 points takes about 2 MB
STATUS_FIELDS = get_type_hints(Status, include_extras=True)

# The guard is the window or `record`, and there is one at a time. A viewer can command nothing.
Role = Literal["guard", "script", "viewer", "stopper"]

_CONFIG = ConfigDict(ser_json_inf_nan="constants", ser_json_bytes="base64", val_json_bytes="base64")
_ERRORS = (
    NotSavedError,
    InputError,
    RefusedCommandError,
    AnalysisError,
    CalibrationError,
    InstrumentError,
    OSError,
)


class Hello(NamedTuple):
    version: int
    role: Role
    entries: int | None  # how many of the logbook the client has; None if it wants none
    positions: dict[str, list[int]] | None  # how far its rings have got; None if it has none


class Welcome(NamedTuple):
    refusal: str = ""
    header: dict[str, Any] | None = None
    rig_path: str = ""
    rig_text: str = ""


class Request(NamedTuple):
    number: int
    name: str
    body: str


class Answer(NamedTuple):
    number: int
    error: str  # the name of its class; empty if the command was done
    body: str  # the reply, or the error's words


class Update(NamedTuple):
    status: dict[str, str]  # the fields that have changed
    entries: list[Entry]
    answers: list[Answer]
    layout: list[tuple[str, int, int, int]]  # channel, depth, first row and count of the arrays that follow


@cache
def _adapter(model: Any) -> TypeAdapter[Any]:
    return TypeAdapter(list[model], config=_CONFIG)  # in a list, since a bare dataclass takes no config


def dumps(model: Any, value: Any) -> str:
    return _adapter(model).dump_json([value]).decode()


def loads(model: Any, text: str | bytes) -> Any:
    """Raises ValueError."""
    (value,) = _adapter(model).validate_json(text)
    return value


def reply_type(command: Command[Any]) -> Any:
    declared = edits.Edit if isinstance(command, edits.Edit) else type(command)
    return get_args(vars(declared)["__orig_bases__"][0])[0]


def command_of(request: Request) -> Command[Any]:
    if request.name not in COMMANDS:
        raise ValueError(f"There is no command {request.name!r:.40}.")
    return loads(COMMANDS[request.name], request.body)


def refusal(number: int, error: BaseException) -> Answer:
    known = next((each for each in _ERRORS if isinstance(error, each)), None)
    return Answer(number, known.__name__, str(error)) if known else Answer(number, "unexpected", repr(error))


def error_of(answer: Answer) -> Exception:
    return next((each for each in _ERRORS if each.__name__ == answer.error), RuntimeError)(answer.body)


def packed(columns: Columns) -> bytes:
    return b"".join(column.tobytes() for column in columns)


def unpacked(data: bytes | memoryview, types: Sequence[DTypeLike] = SAMPLE_TYPES) -> Columns:
    sizes = [np.dtype(each).itemsize for each in types]
    count = len(data) // sum(sizes)
    return tuple(np.frombuffer(data, each, count, count * sum(sizes[:at])) for at, each in enumerate(types))


def encode_update(
    status: dict[str, str], entries: list[Entry], answers: list[Answer], rows: dict[str, list[Rows]]
) -> bytes:
    flat = [(channel, *each) for channel, own in rows.items() for each in own]
    layout = [(channel, depth, first, len(columns[0])) for channel, depth, first, columns in flat]
    head = dumps(Update, Update(status, entries, answers, layout)).encode()
    return b"".join([struct.pack("<I", len(head)), head, *(packed(columns) for *_, columns in flat)])


def decode_update(data: bytes) -> tuple[Update, dict[str, list[Rows]]]:
    at = 4 + struct.unpack_from("<I", data)[0]
    update: Update = loads(Update, data[4:at])
    rows: dict[str, list[Rows]] = {}
    for channel, depth, first, count in update.layout:
        types = LEVEL_TYPES if depth else SAMPLE_TYPES
        start, at = at, at + count * sum(np.dtype(each).itemsize for each in types)
        rows.setdefault(channel, []).append(Rows(depth, first, unpacked(memoryview(data)[start:at], types)))
    return update, rows
