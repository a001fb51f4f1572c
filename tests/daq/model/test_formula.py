import math
import random
import re
from pathlib import Path

import numpy as np
import pytest

from daq.errors import InputError
from daq.model import units
from daq.model.formula import Formula
from daq.rig.model import parse_rig

READINGS = {
    "pressure": "2 bar", "flow": "3.6 m^3/h", "torque": "100 N*m", "speed": "300 rpm", "pulses": "900 Hz",
    "t_in": "20 degC", "t_out": "23 degC", "share": "25 %",
}  # fmt: skip


def rig_with(**formulas):
    text = 'format_version = 1\nrig = { name = "x", kind = "general" }\ninstruments.m = { type = "log" }\n'
    for name, reading in READINGS.items():
        text += f'channels.{name} = {{ instrument = "m", input = "x", unit = "{reading.split()[1]}" }}\n'
    for name, (formula, unit) in formulas.items():
        text += f"channels.{name} = {{ formula = '''{formula}''', unit = '{unit}' }}\n"
    return parse_rig(text, Path("rig.toml"))


def result(text, unit):
    formula = rig_with(f=(text, unit)).channels["f"].expression
    values = [units.to_si(*units.split_quantity(READINGS[name])) for name in formula.channels]
    return units.from_si(formula(*values), unit)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("pressure * flow", "kW", 0.2),
        ("pressure × flow ÷ 2 − 1 [W]", "W", 99),
        ("=SQRT(pressure²) * flow", "kW", 0.2),
        ("torque * omega(speed)", "W", 3141.593),
        ("pressure / (998 [kg/m^3] * 9.81 [m/s^2])", "m", 20.42823),
        ("flow / (pi / 4 * (68.9 [mm])^2)", "m/s", 0.268208),
        ("flow / 10 [cm2]", "m/s", 1),
        ("0.606 [L/rev] * speed - flow", "L/min", 121.8),
        ("pulses / 60 * 1 [rev]", "rpm", 900),
        ("sqrt(2 * pressure / 1000 [kg/m³])", "m/s", 20),
        ("flow * 1 [kg/L] * 4.18 [kJ/(kg*K)] * (t_out - t_in)", "kW", 12.54),
        ("pressure / 1250 [kg/m^3]", "kWh/t", 160 / 3600),
        ("flow / speed", "L/rev", 0.2),
        ("t_out - t_in", "K", 3),
        ("(t_out + t_in) / 2", "degC", 21.5),
        ("t_in + 5 [K]", "degF", 77),
        ("t_in - -5 [degC]", "K", 25),
        ("max(t_in, t_out, 21 [degC])", "degC", 23),
        ("-share^2 + 2^-1 + 2**3^0", "%", 243.75),
        ("ln(exp(share)) + log10(100) * cos(pi)", "1", -1.75),
    ],
)
def test_a_formula_gives_the_value_worked_by_hand(text, unit, expected):
    assert result(text, unit) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("pressure * flow", "kPa", "it gives W, which cannot be shown in kPa"),
        ("pressure + 101.3", "kPa", "Pa on one side and a plain number on the other"),
        ("torque * speed", "W", "omega(speed)"),
        ("t_out - t_in", "degC", "Use the unit K"),
        ("t_in + 5 [degC]", "degC", "adds temperatures"),
        ("presure * 2", "bar", "Did you mean 'pressure'?"),
        ("f * 2", "bar", "stand above it"),
        ("1,5 * pressure", "bar", "decimal point"),
        ("2 pressure", "bar", "'pressure' stands where"),
        ("pressure / 9.81 m", "bar", "square brackets"),
        ("(pressure", "bar", "ends where ')'"),
        ("ln(pressure)", "1", "takes a plain number"),
        ("log(share)", "1", "no function 'log'"),
        ("min(flow)", "L/s", "two or more"),
        ("pressure ^ share", "bar", "has to be a constant"),
        ("share * 1 [J/kg*K]", "1", "read one way"),
        ("share * 1 [zorks]", "1", "not a unit"),
        ("2 * pi", "1", "at least one channel"),
        ("__import__('os').getcwd()", "1", "stands where"),
        ("share.real", "1", "stands where"),
        ("(" * 400 + "share" + ")" * 400, "1", "too long"),
    ],
)
def test_a_bad_formula_is_refused_by_its_key(text, unit, words):
    with pytest.raises(InputError, match=r"channels\.f\.formula: .*" + re.escape(words)):
        rig_with(f=(text, unit))


def test_arithmetic_agrees_with_pythons_own():
    dice = random.Random(1)

    def made(depth):
        if not depth:
            return dice.choice(["x", "y", "2.5", ".5", "1e1"])
        form = dice.choice(
            ["{} + {}", "{} - {}", "{} * {}", "{} / {}", "-{}", "({})", "abs({}) ** 0.3", "x ** -y"]
        )
        return form.format(made(depth - 1), made(depth - 1))

    for _ in range(300):
        text, values = f"x * 0 + y * 0 + {made(3)}", {"x": np.float64(1.3), "y": np.float64(0.7)}
        with np.errstate(all="ignore"):
            found = Formula.parse(text)(*values.values())
            if math.isfinite(found):
                assert found == pytest.approx(eval(text, values)), text


def test_any_text_is_a_formula_or_a_clear_error():
    dice = random.Random(2)
    pieces = [
        *"+-*/^(),[]. ²é",
        "share",
        "flow",
        "t_in",
        "2",
        "0",
        "1e999",
        "9^9^9",
        "[m]",
        "[]",
        "[/]",
        "sqrt(",
        "min(",
    ]
    accepted = 0
    for _ in range(600):
        text = "share*" + "".join(dice.choices(pieces, k=dice.randint(1, 5)))
        try:
            rig_with(f=(text, "1"))
            accepted += 1
        except InputError as error:
            assert "channels.f.formula" in str(error)
    assert accepted
