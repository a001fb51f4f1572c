"""What each sum takes. The window's forms and the command's options are both made from this table, so it
imports nothing heavy."""

from typing import Literal, NamedTuple


class Input(NamedTuple):
    name: str
    label: str
    unit: str = "1"  # of a bare number in the window
    default: str | None = None  # None: it must be given; empty: it may be left out
    least: Literal["above zero", "zero", "any"] = "above zero"
    most: float = 1e9  # SI; beyond this, the unit has been mistaken
    kind: Literal["number", "count", "file", "method", "turbulent"] = "number"


class Sum(NamedTuple):
    title: str
    purpose: str
    inputs: tuple[Input, ...]
    plotted: bool = False


DENSITY = Input("density", "Slurry density", "kg/m^3", most=6000)
BORE = Input("bore", "Pipe bore", "mm", most=3)
SOLIDS = Input("solids", "Relative density of the solids", most=25)
LIQUID = Input("liquid", "Relative density of the liquid", default="1", most=3)
BY_MASS = Input("by_mass", "Solids by mass", "%", "", "zero", 0.99)
RHEOLOGY = (
    Input("yield_stress", "Yield stress", "Pa", "0", "zero", 1e5),
    Input("consistency", "Consistency K, or viscosity [Pa·sⁿ]", most=1e5),
    Input("flow_index", "Flow index n", default="1", most=3),
)
_PIPE = (
    BORE,
    Input("length", "Pipe length", "m"),
    Input("roughness", "Wall roughness", "um", "0", "zero", 0.02),
    Input("fittings", "Loss coefficients of fittings, summed", default="0", least="zero"),
)
_PIPELINE = (
    DENSITY,
    *RHEOLOGY,
    *_PIPE,
    Input("d85", "Particle size d85", "um", "0", "zero", 0.02),
    Input("turbulent_method", "Turbulent method", default="", kind="turbulent"),
)
_SOLIDS = (
    Input("factor", "Durand's factor F_L", default="", most=3),
    Input("d50", "and/or particle size d50, for Wilson", "mm", "", most=0.1),
    SOLIDS,
    LIQUID,
    Input("fines", "Share of the solids under 100 µm", "%", "0", "zero", 1),
    BY_MASS._replace(label="Solids by mass (needed with fines)"),
)
_PUMP = Input("pump", "Pump: study, archive, or table of flow and head", kind="file")
_WATER_PUMP = _PUMP._replace(label="Pump on water, if known: study, archive or table", default="")
_METHOD = Input("method", "Derating method, for a study", default="pullum", kind="method")
_STATIC_HEAD = Input("static_head", "Static head", "m", "0", "any", 1e4)
_END_PRESSURE = Input("end_pressure", "Pressure at the far end", "kPa", "0", "any")
_HEAD_RATIO = Input("head_ratio", "Head ratio, slurry over water", default="1", most=1.2)
_CURVE_SPEED = Input("curve_speed", "Speed of the table, if not in it", "rpm", "", most=500)
_DUTY_FLOW = Input("flow", "Flow", "L/s", most=20)
_PUMPS = (
    Input("in_series", "Pumps in series", default="1", most=20, kind="count"),
    Input("in_parallel", "Pumps in parallel", default="1", most=20, kind="count"),
)
_MARGIN = Input("margin", "Least margin of the motor", "%", "15 %", "zero", 2)
_FLOW = (
    Input("flow", "Flow", "L/s", "", most=20),
    Input("velocity", "or velocity", "m/s", "", most=50),
)
_SPEED = Input("speed", "Pump speed", "rpm", most=500)

SUMS = {
    "mixture": Sum(
        "Density and concentration",
        "Give one of density, solids by mass and solids by volume, for the other two.",
        (
            SOLIDS,
            LIQUID,
            DENSITY._replace(default=""),
            BY_MASS,
            Input("by_volume", "Solids by volume", "%", "", "zero", 0.99),
        ),
    ),
    "pipe": Sum(
        "Pipe pressure drop",
        "Pressure gradient, transition velocity, and the pump's discharge pressure where no gauge is fitted.",
        (*_PIPELINE, *_FLOW, _END_PRESSURE),
        plotted=True,
    ),
    "duty": Sum(
        "System curve and duty point",
        "Every flow at which the pump's head meets the pipeline's.",
        (_PUMP, _SPEED._replace(default=""), _METHOD, _STATIC_HEAD, *_PIPELINE, *_PUMPS),
        plotted=True,
    ),
    "speed": Sum(
        "Speed for a duty",
        "How fast the pump has to turn to send this flow through the pipeline, and its motor.",
        (_PUMP, _CURVE_SPEED, _METHOD, _DUTY_FLOW, _STATIC_HEAD, *_PIPELINE, *_PUMPS, _MARGIN),
    ),
    "motor": Sum(
        "From duty to motor",
        "Shaft power and motor size from head and efficiency ratios; with a pump's curve, its speed too.",
        (
            _DUTY_FLOW,
            DENSITY,
            _STATIC_HEAD,
            Input("friction_head", "Head lost in the pipeline", "m", "0", "zero", 1e4),
            _END_PRESSURE,
            _HEAD_RATIO,
            Input("efficiency_ratio", "Efficiency ratio", default="1", most=1.2),
            Input("efficiency", "Efficiency on water", "%", "", most=1),
            _WATER_PUMP,
            _CURVE_SPEED,
            *_PUMPS,
            _MARGIN,
        ),
    ),
    "transition": Sum(
        "Transition from a pseudo-Bingham pair",
        "The laminar limit, from the straight line through wall stress against 8V/D.",
        (DENSITY, Input("intercept", "Intercept", "Pa", least="zero"), Input("slope", "Slope", "Pa*s"), BORE),
    ),
    "settling": Sum(
        "Settling velocity",
        "Durand's limit and Wilson's. Read F_L from the chart for your particle size and concentration.",
        (BORE, *_SOLIDS),
    ),
    "bore": Sum(
        "Bore for a settling slurry",
        "The bores in which this flow is 10 to 15 % above that at which the solids settle.",
        (_DUTY_FLOW, *_SOLIDS),
    ),
    "settling-system": Sum(
        "System curve of a settling slurry",
        "The head that a flow needs or, with a pump, where it will run.",
        (*_PIPE, _STATIC_HEAD, *_SOLIDS, _FLOW[0], _WATER_PUMP, _SPEED._replace(default=""), _HEAD_RATIO),
        plotted=True,
    ),
    "deposition": Sum(
        "Deposition velocity from a loop test",
        "The velocity at which each pipe's measured pressure gradient is least.",
        (Input("tests", "Pipe loop archive or table", kind="file"), DENSITY._replace(default="")),
        plotted=True,
    ),
    "npsh": Sum(
        "NPSH available",
        "For a pump that draws from a tank. Heads are in metres of slurry.",
        (
            DENSITY,
            Input("atmosphere", "Absolute pressure on the surface", "kPa", "101.325 kPa"),
            Input("temperature", "Temperature of the water", "degC", ""),
            Input("vapour_pressure", "or vapour pressure", "kPa", "", "zero"),
            Input("submergence", "Surface above the pump's axis", "m", least="any", most=1e3),
            Input("losses", "Suction losses", "m", "0", "zero", 1e3),
            Input("required", "NPSH required, if known", "m", "", most=1e3),
        ),
    ),
    "viscous": Sum(
        "Viscosity correction",
        "The Hydraulic Institute's factors and Davidson and Bertele's screening, for a Newtonian liquid.",
        (
            Input("viscosity", "Kinematic viscosity", "cSt", most=1),
            Input("flow", "Flow at best efficiency on water", "L/s", most=20),
            Input("head", "Head there, of one stage", "m", most=1e4),
            Input("efficiency", "Efficiency there", "%", most=1),
            _SPEED,
        ),
    ),
}
