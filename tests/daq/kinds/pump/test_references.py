"""The catalogues here are made up: a parabola, which the fitted curve follows exactly."""

import csv
from pathlib import Path

import numpy as np
import pytest

from daq.errors import InputError
from daq.kinds.pump.kind import PumpTest
from daq.kinds.pump.references import CATALOGUE, TOLERANCE, TOLERANCES, WATER
from daq.model.points import Estimate, Point
from daq.rig.model import parse_rig
from daq.rig.templates import template
from desk.tables.references import read_catalogue, read_water
from tests.support.commands import EXAMPLES

RIG = parse_rig(template("pump"), Path("rig.toml"))
WARMAN = EXAMPLES / "warman-4x3"


def head(flow):
    return 30 - 0.01 * flow**2


def efficiency(flow):
    return 9.81 * 0.998 * flow * head(flow) / (4000 + 250 * flow)


def points(flows=range(0, 41, 5), heads=1.0, efficiencies=1.0, rpm=1600, density=998.0, fluid="water"):
    """At `rpm`, those that correspond to `flows` at 1600 rpm."""
    n, made = rpm / 1600, []
    for flow in flows:
        power = (4000 + 250 * flow) * n**3 * heads / efficiencies * density / 998
        values = {
            "speed": rpm / 60, "flow": flow * n / 1000, "head": head(flow) * n**2 * heads,
            "shaft_power": power, "efficiency": efficiency(flow) * efficiencies,
        }  # fmt: skip
        estimates = {name: Estimate(value) for name, value in values.items()}
        made.append(Point(1, "pump", 0, 1, estimates, {"density": density, "fluid": fluid}))
    return made


def results(measured, **context):
    return PumpTest(RIG).results(measured, {"affinity": True} | context)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "maker.csv"
    rows = (f"1600,{flow * 3.6},{head(flow)},{100 * efficiency(flow)}\n" for flow in (0, 10, 20, 30, 40))
    path.write_text("Speed [rpm],Capacity [m3/h],Total head [m],Efficiency [%]\n" + "".join(rows), "utf-8")
    return path


@pytest.mark.parametrize(
    ("measured", "verdict", "detail"),
    [
        ({"heads": 1.049, "efficiencies": 0.951}, "PASS", "head +4.9% to +4.9%"),
        ({"heads": 0.949}, "FAIL", "head -5.1% at 10.0 L/s"),
        ({"heads": 1.051}, "FAIL", "head +5.1%"),
        ({"efficiencies": 0.949}, "FAIL", "efficiency -5.1%"),
        ({"efficiencies": 1.2}, "PASS", "lowest efficiency +20.0%"),
        ({"rpm": 1200}, "PASS", "scaled from 1600 rpm"),
        ({"flows": (10, 15, 20, 25)}, "PASS", "Not judged: 3 with no measured point near"),
        ({"flows": (0, 10, 30, 40)}, "No verdict", "its duty, 20.0 L/s at 1600 rpm"),
        ({"flows": (5, 10)}, "No verdict", ""),
        ({"rpm": 600}, "No verdict", "no speed near it"),
        ({"density": 1400}, "Not judged", "water only"),
    ],
)
def test_a_water_test_passes_or_fails_by_the_labs_tolerances(table, measured, verdict, detail):
    said = results(points(**measured), **{CATALOGUE: read_catalogue(table)}).statements
    assert said[0].startswith(verdict) and detail in " ".join(said)


def test_an_iso_grade_passes_a_curve_that_touches_only_the_flow_arm(table):
    """At 40 L/s and 14 m, 8 % less head is made up by 1.6 L/s less flow: 4 %, inside grade 1B's 5 %."""
    stored = read_catalogue(table)
    last = {CATALOGUE: stored | {name: stored[name][-1:] for name in ("speed", "flow", "head", "efficiency")}}
    grade = {TOLERANCE: TOLERANCES["ISO 9906 grade 1B (unconfirmed)"]._asdict()}
    assert results(points(heads=0.92), **last).statements[0].startswith("FAIL")
    said = results(points(heads=0.92), **last, **grade).statements[0]
    assert said.startswith("PASS") and "unconfirmed" in said
    assert results(points(heads=0.88), **last, **grade).statements[0].startswith("FAIL")


def test_efficiency_is_not_read_at_the_curves_end_in_place_of_beyond_it(table):
    """A strong pump meets the line through (20, 26) at more than the 20 L/s that were measured."""
    grade = {CATALOGUE: read_catalogue(table), TOLERANCE: {"flow": 0.05, "head": 0.05, "efficiency": 0.03}}
    assert results(points((5, 10, 15, 20), heads=1.04), **grade).statements[0].startswith("No verdict")
    assert results(points((5, 10, 15, 20, 25), heads=1.04), **grade).statements[0].startswith("PASS")


def test_ratios_are_to_water_at_the_same_flow_and_never_beyond_it():
    slurry = points(heads=0.9, efficiencies=0.8, rpm=1800, density=1400, fluid="mud")
    found = results(points(range(10, 31, 5)) + slurry)
    heads, efficiencies = (figure.series[-1].y for figure in found.figures[3:])
    inside = [np.nan] * 2 + [1] * 5 + [np.nan] * 2
    np.testing.assert_allclose(heads, np.multiply(inside, 0.9))
    np.testing.assert_allclose(efficiencies, np.multiply(inside, 0.8))
    assert "No ratio for 4 points" in found.statements[0] and "scaled from 1600" in found.statements[0]


def test_the_published_water_results_have_ratios_of_one_to_their_own_readings():
    names = {
        "speed": ("speed [rpm]", 1 / 60), "flow": ("flow [L/s]", 1e-3), "head": ("published_head [m]", 1),
        "shaft_power": ("published_shaft_power [W]", 1), "efficiency": ("published_efficiency [%]", 0.01),
    }  # fmt: skip
    with (WARMAN / "water.csv").open(encoding="utf-8") as file:
        rows = [{n: Estimate(float(r[c]) * k) for n, (c, k) in names.items()} for r in csv.DictReader(file)]
    published = [Point(1, "pump", 0, 1, row, {"density": 998.0}) for row in rows]
    found = results(published, **{WATER: read_water(WARMAN / "water.csv", RIG)})
    for figure in found.figures[3:]:
        ratios = np.concatenate([series.y for series in figure.series[1:]])
        assert np.isfinite(ratios).sum() > 45 and np.nanmedian(ratios) == pytest.approx(1, abs=0.005)
    assert [series.style for series in found.figures[0].series[:5]] == ["dashed"] * 5


def test_references_are_drawn_before_there_is_any_point(table):
    water, catalogue = read_water(table, RIG), read_catalogue(table)
    drawn = results([], **{WATER: water, CATALOGUE: catalogue}).figures[0].series
    assert {series.label for series in drawn} == {"", "water", "catalogue"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("flow [L/s],head [m]\n1,2\n", "needs these columns: speed, flow, head"),
        ("speed [rpm],flow [L/s],head [m]\n1600,1,2\n1600,2,\n", "point 2 lacks"),
        ("speed [rpm],flow [L/s],head [m],efficiency [-]\n1600,1,2,55\n", "above 100 %"),
        ("speed [rpm],flow [L/s],head [kPa]\n1600,1,2\n", "wrong kind of unit"),
        ("speed [rpm],flow [L/s],head [m]\n" + "1600,1,2\n" * 2001, "not a log"),
    ],
    ids=lambda text: text[-12:],
)
def test_a_bad_catalogue_is_refused(table, text, words):
    table.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_catalogue(table)
