"""The simulated bench as the technician's helper: it pumps the air and lifts the weights."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from daq.errors import InputError
from daq.rig.model import Rig
from gui.connection import Bench

_EMPTY_BEAM: dict[str, float | str] = {
    "valve": "shut", "air_pressure": 0.0, "left_contents": 0.0, "right_contents": 0.0,
    "left_weight": 0.0, "right_weight": 0.0,
}  # fmt: skip
_SHORT_OF_TARGET = 0.96  # nobody pumps to the very mark, and full range must not be passed


class SimulatedHands:
    """Requests are done in order, off the window's thread."""

    def __init__(self, bench: Bench, rig: Rig, channel: str) -> None:
        self._bench, self._channel = bench, rig.channels[channel]
        self._sensor = self._channel.agrees_with or channel
        self._thread = ThreadPoolExecutor(1, "simulated hands")
        self._as_found: dict[str, Any] = {}

    def connect(self) -> Future[None]:
        return self._thread.submit(self._connect)

    def apply(self, target: float, *, exactly: bool) -> Future[float]:
        """Gives what was applied."""
        value = target if exactly else float(f"{_SHORT_OF_TARGET * target:.3g}")

        def job() -> float:
            self._connect()
            if self._channel.ratio:
                self._set({"left_weight": max(value, 0.0), "right_weight": max(-value, 0.0)})
            else:
                self._set({"calibration_value": value})
            return value

        return self._thread.submit(job)

    def put_back(self) -> Future[None]:
        done = self._thread.submit(
            lambda: self._set(self._as_found | ({"valve": "shut"} if self._channel.ratio else {}))
        )
        self._thread.shutdown(wait=False)
        return done

    def _connect(self) -> None:
        if not self._as_found:
            wanted = _EMPTY_BEAM if self._channel.ratio else {"calibration_sensor": self._sensor}
            controls = self._bench.controls()
            self._as_found = {each["name"]: each["value"] for each in controls if each["name"] in wanted}
            self._set(wanted)

    def _set(self, controls: dict[str, Any]) -> None:
        try:
            for name, value in controls.items():
                self._bench.set(name, value)
        except ValueError as error:
            raise InputError(f"The simulated bench cannot do that. {error}") from None
