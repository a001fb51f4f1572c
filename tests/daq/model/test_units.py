import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from daq.errors import InputError
from daq.model import units


@pytest.mark.parametrize(
    ("text", "si", "value"),
    [
        ("28,7 l/s", "m^3/s", 0.0287),
        ("36 m3/h", "m^3/s", 0.01),
        ("36 m³ h⁻¹", "m^3/s", 0.01),
        ("1030 kg m-3", "kg/m^3", 1030),
        ("1030", "kg/m^3", 1030),
        ("42.7 N.m", "N*m", 42.7),
        ("42.7 Nm", "N*m", 42.7),
        ("20 °c", "K", 293.15),
        ("20 ℃", "K", 293.15),
        ("212 degF", "K", 373.15),
        ("−12 KPA", "Pa", -12e3),
        ("2 barg", "Pa", 2e5),
        ("1 MPa", "Pa", 1e6),
        ("1 mPa", "Pa", 1e-3),
        ("1 psi", "Pa", constants.psi),
        ("1 mmHg", "Pa", constants.mmHg),
        ("4 inch", "m", 4 * constants.inch),
        ("8 µm", "m", 8e-6),
        ("5 MV", "V", 5e-3),
        ("25 mPa·s", "Pa*s", 0.025),
        ("1200 RPM", "rev/s", 20),
        ("1200 min-1", "rev/s", 20),
        ("1 rad/s", "rev/s", 1 / math.tau),
        ("1%", "1", 0.01),
    ],
)
def test_typed_quantities(text, si, value):
    assert units.parse_quantity(text, si) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "si", "cause"),
    [
        ("1,030 kg/m^3", "kg/m^3", "could mean 1030 or 1.030"),
        ("1 030 kg/m^3", "kg/m^3", "not a number"),
        ("nan", "m", "not a number"),
        ("1e999 m", "m", "too large"),
        ("2 kPa", "m", "wrong kind"),
        ("2 nm", "N*m", "wrong kind"),
        ("50 Hz", "rev/s", "wrong kind"),
        ("2 turn/hour", "rev/s", "not a unit"),
        ("2 mpa", "Pa", "not a unit"),
        ("2 m^9^9^9", "m", "not a unit"),
    ],
)
def test_doubtful_quantities_are_refused(text, si, cause):
    with pytest.raises(InputError, match=cause):
        units.parse_quantity(text, si)


def test_a_difference_takes_no_offset_and_a_bare_number_takes_the_given_unit():
    assert units.parse_quantity("2 °C", "K", difference=True) == 2
    assert units.parse_quantity("2", "Pa", bare="kPa") == 2000
    assert units.from_si(293.15, "degC") == pytest.approx(20)


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (0.0287, "L/s", "28.70 L/s"),
        (0.01, "m^3/h", "36.00 m³/h"),
        (-1e-15, "1", "0.000000000"),
        (math.nan, "V", "–"),
    ],
)
def test_shown(value, unit, shown):
    assert units.show(value, unit) == shown


@given(st.text("0123456789 .,-e/*^()mskgPaL°%", max_size=12))
def test_any_text_is_a_finite_quantity_or_a_message(text):
    with contextlib.suppress(InputError):
        assert math.isfinite(units.parse_quantity(f"1{text}", "Pa"))


@pytest.mark.parametrize(
    ("spellings", "si", "factor"),  # factors from NIST SP 811, appendix B
    [
        ("gpm|GPM|US gpm|gal/min", "m^3/s", 6.309020e-5),
        ("cfm|CFM|ft3/min", "m^3/s", 4.719474e-4),
        ("Ls-1|l.s-1|L s⁻¹|dm3/s", "m^3/s", 1e-3),
        ("rev.min-1|U/min|min-1", "rev/s", 1 / 60),
        ('in Hg|in. Hg|inches Hg|"Hg', "Pa", 3386.389),
        ("mm H2O|mmWC|mm w.g.|mmH₂O", "Pa", 9.80665),
        ("in H2O|inWC", "Pa", 249.0889),
        ("kg/cm2|kgf/cm²|Kg/Cm2", "Pa", 98066.5),
        ("lb-ft|ft-lbs|lbf·ft|ft.lb", "N*m", 1.355818),
        ("in-lb|lbf in", "N*m", 0.1129848),
        ("HP|bhp", "W", 745.6999),
        ("Volts|Volt", "V", 1),
    ],
)
def test_units_of_other_benches(spellings, si, factor):
    for spelling in spellings.split("|"):
        assert units.require(spelling, si).factor == pytest.approx(factor, rel=1e-6), spelling


@pytest.mark.parametrize(
    ("unit", "si", "factor"),
    [
        ("PH", "pH", 1),
        ("dB(A)", "dBA", 1),
        ("% w/w", "1", 0.01),
        ("ppm", "1", 1e-6),
        ("kHz", "Hz", 1000),
        ("L/rev", "m^3/rev", 1e-3),
        ("kWh/t", "J/kg", 3600),
        ("degC/min", "K/s", 1 / 60),
        ("cm2", "m^2", 1e-4),
    ],
)
def test_units_of_other_meters(unit, si, factor):
    assert units.lookup(unit) == (si, pytest.approx(factor), 0)
    assert units.lookup(si) == (si, 1, 0)


def test_a_scale_converts_to_nothing_else():
    with pytest.raises(InputError, match="Use NTU"):
        units.parse_quantity("7 pH", "NTU")
