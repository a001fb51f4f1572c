"""Commands that change the logbook. They are the same live and in review."""

from dataclasses import replace
from typing import Any

from daq.kinds.editing import BY_OPERATOR, PointEditor
from daq.kinds.pump.guarantee import guarantee_in, whole_guarantee
from daq.kinds.stages import stage_at
from daq.link.commands import Command
from daq.model.events import EventKind
from daq.model.job_card import GUARANTEE, JOB_CARD, LABELS, job_card, stored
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


class FillJobCard(Edit):
    """What is None stays as it is. The event says what changed, as one step of the audit trail."""

    card: dict[str, str] | None = None  # the fields to change
    operator: str | None = None
    guarantee: dict[str, Any] | None = None  # as it is stored; empty takes it away

    def apply(self, editor: PointEditor) -> None:
        logbook, changes = editor.record.logbook, []
        old, was = job_card(logbook.attachments), guarantee_in(logbook.attachments)
        new = replace(old, **self.card or {})
        now = was if self.guarantee is None else guarantee_in({GUARANTEE: self.guarantee})
        if self.operator is not None and self.operator != logbook.details.operator:
            changes.append(_changed("Operator", logbook.details.operator, self.operator))
            logbook.write(replace(logbook.details, operator=self.operator))
        if new != old:
            texts = ((label, getattr(old, name), getattr(new, name)) for name, label in LABELS.items())
            changes += [_changed(label, before, after) for label, before, after in texts if before != after]
            logbook.write(Attachment(JOB_CARD, stored(new)))
        if now != was:
            before, after = (whole_guarantee(each) if each else None for each in (was, now))
            changes.append(_changed("Guarantee", before, after))
            logbook.write(Attachment(GUARANTEE, now and stored(now)))
        if changes:
            editor.record.log("session", f"Job card: {'; '.join(changes)}", job_card=True)


def _changed(label: str, before: str | None, after: str | None) -> str:
    return f"{label} changed from '{before}' to '{after or ''}'" if before else f"{label} '{after}'"


class Note(Edit):
    kind: EventKind
    text: str
    data: dict[str, Any]

    def apply(self, editor: PointEditor) -> None:
        editor.record.log(self.kind, self.text, **self.data)
