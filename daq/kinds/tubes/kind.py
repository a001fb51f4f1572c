"""What the tests of a tube have in common: the choice of tube, its geometry, and the test set's results."""

from collections.abc import Mapping
from typing import Any

from analysis.tube import wall_stress
from daq.kinds.base import Choice, Kind, Results
from daq.kinds.tubes.overview import overview
from daq.kinds.tubes.results import is_water_check, set_results
from daq.kinds.tubes.sets import set_in_view
from daq.model.derived import Constant, Derived
from daq.model.points import Point
from daq.rig.model import Rig, Tube

WALL_STRESS = Derived(
    "wall_stress", "Wall stress", "Pa", wall_stress, ("pressure_drop",), ("bore", "tapping_length")
)


class TubeKind(Kind):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        if not rig.tubes:
            raise rig.fault("tubes", "there are none. Add a table like [tubes.13], with bore and length.")
        for name, tube in rig.tubes.items():
            if tube.roughness >= tube.bore / 2:
                raise rig.fault(f"tubes.{name}.roughness", "this does not fit the bore. Check the unit.")

    def choices(self) -> list[Choice]:
        return [Choice("tube", "Tube", tuple(self.rig.tubes))]

    def tube(self, tags: Mapping[str, Any]) -> Tube:
        name = tags.get("tube", next(iter(self.rig.tubes)))
        if name not in self.rig.tubes:
            raise self.rig.fault(
                "tubes", f"there is no tube '{name}'. Choose from: {', '.join(self.rig.tubes)}."
            )
        return self.rig.tubes[name]

    def constants(self, tags: Mapping[str, Any]) -> dict[str, Constant]:
        tube = self.tube(tags)
        return super().constants(tags) | {
            "bore": Constant(tube.bore, tube.bore_uncertainty),
            "tapping_length": Constant(tube.length, tube.length_uncertainty),
        }

    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        figures, statements = set_results(set_in_view(self.rig, points, context), context)
        return Results(figures, statements + self.cautions([point for point in points if point.accepted]))

    def classed(self, points: list[Point], context: Mapping[str, Any]) -> dict[str, dict[int, str]]:
        found = set_in_view(self.rig, points, context)
        own = {
            row.member.number: row.verdict for row in overview(found, context).rows if not row.member.origin
        }
        label = "Deviation" if is_water_check(found, context) else "Regime"
        return {label: own} if any(own.values()) else {}

    def cautions(self, points: list[Point]) -> list[str]:
        """What else should be known about the accepted points."""
        return []
