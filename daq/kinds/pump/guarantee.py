"""A guarantee as the logbook keeps it, and in words."""

from collections.abc import Mapping
from typing import Any

from analysis.acceptance.terms import Guarantee, Term
from daq.errors import InputError
from daq.model.compatibility import rebuilt
from daq.model.job_card import FORMAT_VERSION, GUARANTEE
from daq.model.units import from_si, symbol

UNITS = {
    "flow": "L/s",
    "head": "m",
    "speed": "rpm",
    "density": "kg/m^3",
    "efficiency": "%",
    "power": "kW",
    "npsh": "m",
}


def guarantee_in(attachments: Mapping[str, Any]) -> Guarantee | None:
    if not (stored := attachments.get(GUARANTEE)):
        return None
    if stored["format_version"] > FORMAT_VERSION:  # a term that is not known here could change the verdict
        raise InputError("The guarantee was written by a newer slurrydaq. Update this one.")
    return rebuilt(Guarantee, stored)


def as_typed(value: float, unit: str) -> str:
    """With no trailing zeros, since it is a figure of the contract and not a measurement."""
    return f"{from_si(value, unit):.5g} {symbol(unit)}".rstrip()


def term_words(term: Term) -> str:
    return as_typed(term.value, term.unit) + ("" if term.standing == "confirmed" else f" ({term.standing})")


def guarantee_words(guarantee: Guarantee) -> str:
    said = {
        name: as_typed(value, unit) for name, unit in UNITS.items() if (value := getattr(guarantee, name))
    }
    parts = [f"{said['flow']} at {said['head']}", said["speed"]]
    for name, before in {
        "density": "",
        "efficiency": "efficiency ",
        "power": "power ",
        "npsh": "NPSH3 ",
    }.items():
        parts += [before + said[name]] if name in said else []
    return ", ".join([*parts, f"grade {guarantee.grade}"])


def agreed_words(guarantee: Guarantee) -> list[str]:
    terms = (guarantee.terms()[name] for name in guarantee.agreed)
    return [f"{term.label}: {as_typed(term.value, term.unit)}" for term in terms]


def whole_guarantee(guarantee: Guarantee) -> str:
    rule = [] if guarantee.small_pump_rule else ["no small-pump tolerances"]
    return "; ".join([guarantee_words(guarantee), *rule, *agreed_words(guarantee)])


def listed_guarantee(stored: dict[str, Any] | None) -> str:
    """For a list of archives, which one that cannot be read must not stop."""
    try:
        guarantee = guarantee_in({GUARANTEE: stored})
    except InputError:
        return "from a newer slurrydaq"
    return guarantee_words(guarantee) if guarantee else ""
