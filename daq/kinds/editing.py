"""Decisions about points, the same live and in review. Each is written down; none touches a sample."""

from dataclasses import replace
from typing import Any

from analysis.steadiness import Stretch
from daq.errors import InputError
from daq.kinds.base import Kind
from daq.kinds.distrust import reason_to_distrust
from daq.model.fluids import check_density, fluid_words
from daq.model.logbook import Details
from daq.model.points import Point
from daq.record import Record

BY_OPERATOR = "rejected by the operator"


class PointEditor:
    """Not for the window's thread, as measuring may read the disk. Use from one thread at a time."""

    def __init__(self, record: Record, kinds: dict[str, Kind]) -> None:
        self.record = record
        self.kinds = kinds
        self._rejected: set[int] = set()  # by a decision, not by their own readings

    def point(self, point_id: int) -> Point:
        if not 1 <= point_id <= len(self.record.logbook.points):
            raise InputError(f"There is no point {point_id}.")
        return self.record.logbook.points[point_id - 1]

    def take(
        self,
        start: float,
        end: float,
        tags: dict[str, Any] | None = None,
        rejected: str = "",
        *,
        by_hand: bool = False,
        details: Details | None = None,
    ) -> Point:
        logbook = self.record.logbook
        details = details or logbook.details
        blank = Point(len(logbook.points) + 1, details.test, start, end, {}, details.tags | (tags or {}))
        point = self._measured(replace(blank, by_hand=by_hand))
        point = replace(point, rejected=rejected or point.rejected)
        if by_hand and point.accepted and (doubt := self.kinds[point.kind].doubt(self.record, start, end)):
            point = replace(point, tags=point.tags | {"doubt": doubt})
        how = "taken by hand" if by_hand else "taken"
        return self._write(point, how if point.accepted else f"{how} and rejected: {point.rejected}")

    def settle(self, point_id: int, run: Stretch) -> None:
        """Fit an early point to its finished run, unless the operator has had a say."""
        old = self.point(point_id)
        if old.by_hand or self._was_decided(old):
            return
        if run.steady:
            self.record.logbook.write(self._measured(replace(old, start=run.start, end=run.end)))
        else:
            self.reject(point_id, run.reason)

    def refit(self, point_id: int, run: Stretch) -> None:
        """Give a point the window and the verdict of a run that was found afresh."""
        old = self.point(point_id)
        if (old.start, old.end, old.rejected) != (run.start, run.end, run.reason):
            point = self._measured(replace(old, start=run.start, end=run.end))
            point = replace(point, rejected=run.reason or point.rejected)
            verdict = f" and rejected: {point.rejected}" if point.rejected else ""
            self._write(point, f"fitted to its run, {run.start:.1f}-{run.end:.1f} s{verdict}")

    def move(self, point_id: int, start: float, end: float) -> Point:
        old = self.point(point_id)
        start, end = self._within(start, end)
        doubt = self.kinds[old.kind].doubt(self.record, start, end)
        point = self._measured(
            replace(old, start=start, end=end, by_hand=True, tags=old.tags | {"doubt": doubt})
        )
        if self._was_decided(old):
            point = replace(point, rejected=old.rejected)
        return self._write(point, f"moved from {old.start:.1f}-{old.end:.1f} s to {start:.1f}-{end:.1f} s")

    def reject(self, point_id: int, reason: str = BY_OPERATOR) -> Point:
        reason = reason or BY_OPERATOR
        self._rejected.add(point_id)
        return self._write(replace(self.point(point_id), rejected=reason), f"rejected: {reason}")

    def reject_distrusted(self) -> None:
        """A sensor is often found out only after it has given a point. One that was restored stays."""
        restored = {event.data["point"] for event in self.record.logbook.events if event.data.get("restored")}
        for point in self.record.logbook.points:
            if point.accepted and point.id not in restored and (reason := self._distrust(point)):
                self.reject(point.id, reason)

    def restore(self, point_id: int) -> Point:
        self._rejected.discard(point_id)
        return self._write(replace(self.point(point_id), rejected=""), "restored", restored=True)

    def retag(self, point_id: int, tags: dict[str, Any], what: str) -> Point:
        """Correct what was noted with a point, such as its density or tube, and work it out again."""
        old = self.point(point_id)
        point = self._measured(replace(old, tags=old.tags | tags))
        # A verdict that the old tags caused, such as no flow in the wrong tube, goes with them.
        stands = old.rejected != self._measured(old).rejected
        return self._write(replace(point, rejected=old.rejected) if stands else point, what)

    def change_details(self, *, earlier_points_too: bool = False, **changes: Any) -> None:
        """A new fluid applies from now on, and to points that had no density. `earlier_points_too`
        is for a correction."""
        logbook = self.record.logbook
        check_density(changes.get("density"))
        old, new = logbook.details, replace(logbook.details, **changes)
        fluid = {"fluid": new.fluid, "density": new.density}
        words = fluid_words(new.fluid, new.density)
        # The events go first, since they give the new details their time.
        if new.density is not None and earlier_points_too:
            self.record.log("session", f"Fluid: {words}, for earlier points too", corrects=None, **fluid)
        elif new.density is not None and (old.fluid, old.density) != (new.fluid, new.density):
            self.record.log("session", f"Fluid: {words}", **fluid)
        was, now = ({"test": each.test, **each.setup} for each in (old, new))
        if changed := [f"{name} {value}" for name, value in now.items() if was.get(name) != value]:
            self.record.log("session", f"Set-up: {', '.join(changed)}")
        if new != old:
            logbook.write(new)
        if new.density is None:
            return
        for point in logbook.points:
            if (
                earlier_points_too or point.tags["density"] is None
            ) and not fluid.items() <= point.tags.items():
                self.retag(point.id, fluid, f"worked out again for {words}")

    def _was_decided(self, point: Point) -> bool:
        return point.rejected.startswith(BY_OPERATOR) or point.id in self._rejected

    def _within(self, start: float, end: float) -> tuple[float, float]:
        start, end = max(start, 0.0), min(end, self.record.now())
        if not start < end:
            raise InputError("A point's window has to lie within the recording.")
        return start, end

    def _measured(self, point: Point) -> Point:
        kind = self.kinds[point.kind]
        point = kind.measure(self.record, replace(point, rejected=""))
        return replace(
            point, rejected=self._distrust(point) or point.rejected or kind.impossible(self.record, point)
        )

    def _distrust(self, point: Point) -> str:
        channels = self.kinds[point.kind].relies_on(point.tags)
        return reason_to_distrust(self.record, channels, point.start, point.end)

    def _write(self, point: Point, what: str, **data: Any) -> Point:
        self.record.logbook.write(point)
        self.record.log("point", f"Point {point.id} {what}", point=point.id, **data)
        return self.point(point.id)
