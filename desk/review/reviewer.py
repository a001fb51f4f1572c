"""Decisions that are only made once a test is over."""

from dataclasses import replace

from daq.errors import InputError
from daq.kinds.editing import BY_OPERATOR, PointEditor
from daq.kinds.stages import stage_at, stages
from daq.model.fluids import check_density, fluid_words
from daq.model.logbook import Details
from daq.model.points import Point

Fluid = tuple[str, float | None]  # name and density


def middle(point: Point) -> float:
    return (point.start + point.end) / 2


class Reviewer(PointEditor):
    def _was_decided(self, point: Point) -> bool:
        """Moving a point that the rules rejected is a way of rescuing it."""
        return point.rejected.startswith(BY_OPERATOR)

    def conditions_at(self, time: float, test: str) -> Details:
        """The fluid and set-up at that time. The nearest point has the last word, as it may be corrected."""
        stage = stage_at(self.record, time)
        setup = stage.details.setup
        if near := [each for each in self.record.logbook.points if stage.start <= middle(each) <= stage.end]:
            tags = min(near, key=lambda point: abs(middle(point) - time)).tags
            setup = {name: tags.get(name, value) for name, value in setup.items()}
        return replace(stage.details, test=test, setup=setup)

    def take_window(self, test: str, start: float, end: float) -> Point:
        start, end = self._within(start, end)
        return self.take(start, end, by_hand=True, details=self.conditions_at((start + end) / 2, test))

    def fluids(self) -> list[Fluid]:
        """Each one that the recording holds, in order of use."""
        noted = [stage.details.tags for stage in stages(self.record)]
        tags = [*noted, *(point.tags for point in self.record.logbook.points)]
        return list(dict.fromkeys((each.get("fluid", ""), each.get("density")) for each in tags))

    def correct_fluid(self, wrong: Fluid, fluid: str, density: float | None) -> None:
        """Points of any other fluid stay as they are."""
        check_density(density)
        if density is None and wrong[1] is not None:
            raise InputError("Type the density: the points cannot be worked out without it.")
        if (fluid, density) == wrong:
            return
        logbook, words = self.record.logbook, fluid_words(fluid, density)
        right = {"fluid": fluid, "density": density}
        for point in logbook.points:
            if (point.tags.get("fluid", ""), point.tags.get("density")) == wrong:
                self.retag(point.id, right, f"worked out again for {words}")
        self.record.log(
            "session", f"Fluid corrected from {fluid_words(*wrong)} to {words}", corrects=wrong, **right
        )
        if (logbook.details.fluid, logbook.details.density) == wrong:
            logbook.write(replace(logbook.details, fluid=fluid, density=density))

    def correct_details(self, operator: str, notes: str) -> None:
        old = self.record.logbook.details
        new = replace(old, operator=operator, notes=notes)
        for name in ("operator", "notes"):
            if (was := getattr(old, name)) != (now := getattr(new, name)):
                self.record.log("session", f"{name.capitalize()} changed from '{was}' to '{now}'")
        if new != old:
            self.record.logbook.write(new)
