"""Commands that change the logbook. They are the same live and in review."""

from dataclasses import replace
from typing import Any

from daq.kinds.editing import BY_OPERATOR, PointEditor
from daq.kinds.stages import stage_at
from daq.link.commands import Command
from daq.model.events import EventKind
from daq.model.logbook import Attachment


class Edit(Command[int | None]):
    def apply(self, editor: PointEditor) -> int | None:
        """Gives the id of the point, if it is about one."""
        raise NotImplementedError


class TakeWindow(Edit):
    """Whatever test is in progress. The fluid and the set-up are those of the time."""

    test: str
    start: float
    end: float
    tags: dict[str, Any]

    def apply(self, editor: PointEditor) -> int:
        details = replace(stage_at(editor.record, self.end).details, test=self.test)
        return editor.take(self.start, self.end, self.tags, by_hand=True, details=details).id


class MovePoint(Edit):
    point: int
    start: float
    end: float

    def apply(self, editor: PointEditor) -> int:
        return editor.move(self.point, self.start, self.end).id


class JudgePoint(Edit):
    point: int
    rejected: str = BY_OPERATOR  # empty restores it

    def apply(self, editor: PointEditor) -> int:
        return (editor.reject(self.point, self.rejected) if self.rejected else editor.restore(self.point)).id


class RetagPoint(Edit):
    point: int
    tags: dict[str, Any]
    words: str

    def apply(self, editor: PointEditor) -> int:
        return editor.retag(self.point, self.tags, self.words).id


class Attach(Edit):
    name: str
    value: Any

    def apply(self, editor: PointEditor) -> None:
        editor.record.logbook.write(Attachment(self.name, self.value))


class Note(Edit):
    kind: EventKind
    text: str
    data: dict[str, Any]

    def apply(self, editor: PointEditor) -> None:
        editor.record.log(self.kind, self.text, **self.data)
