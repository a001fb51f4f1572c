from datetime import UTC, datetime

import pytest

from daq.kinds.pump.comparing import Compared, compare
from daq.kinds.pump.figures import speed_groups
from tests.support.guarantees import points


def of_day(day, measured, serial="S-17"):
    return Compared(
        f"day-{day}", datetime(2026, 3, day, 12, tzinfo=UTC), serial, speed_groups(measured), 9.81
    )


WORN = points((10, 14, 18, 22), rpm=1200, head=lambda flow: 0.96 * (30 - 0.02 * flow**2))


@pytest.mark.parametrize(("speed", "rpm"), [(None, 1200), (1400 / 60, 1400)])
def test_wear_shows_as_a_loss_from_the_earlier_test_at_a_common_speed(speed, rpm):
    found = compare([of_day(21, WORN), of_day(1, points())], speed)
    said = found.statements[-1]
    assert said.startswith("A against B (serial number S-17, 20 days later)") and f"{rpm} rpm" in said
    assert "head -4.0 %, shaft power +0.0 %, efficiency -4.0 %" in said
    (head,) = found.figures[3].series
    assert head.y == pytest.approx(-0.04)
    assert (head.x[0], head.x[-1]) == pytest.approx(
        (0.010 * rpm / 1450, 0.022 * rpm / 1450)
    )  # the shared flows


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (of_day(2, WORN, "S-18"), "need not be wear"),
        (of_day(2, points(rpm=600)), "no points near enough"),
        (of_day(2, WORN[:3]), "too few flows"),
        (of_day(2, points((1, 2, 3, 4))), "shares no flows"),
        (of_day(2, points(density=1400)), "shaft power +0.0 %"),
    ],
)
def test_what_cannot_be_compared_is_said(other, words):
    assert words in " ".join(compare([of_day(1, points()), other], 1450 / 60).statements)
