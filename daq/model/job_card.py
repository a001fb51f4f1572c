"""Whose pump is tested, and for which order. The operator is in `Details`, as it can change during a test."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from daq.errors import InputError
from daq.model.compatibility import rebuilt

JOB_CARD, GUARANTEE = "job_card", "guarantee"  # the attachments' names
FORMAT_VERSION = 1  # of both
LONGEST = 200  # characters in a field
LABELS = {
    "customer": "Customer",
    "order": "Order",
    "pump_type": "Pump type",
    "serial_number": "Serial number",
    "impeller": "Impeller",
    "witness": "Witness",
    "approver": "Approver",
}


@dataclass(frozen=True)
class JobCard:
    customer: str = ""
    order: str = ""
    pump_type: str = ""
    serial_number: str = ""
    impeller: str = ""
    witness: str = ""
    approver: str = ""

    def __post_init__(self) -> None:
        for name, text in asdict(self).items():
            if len(text) > LONGEST:
                raise InputError(f"{LABELS[name]} is longer than {LONGEST} characters. Shorten it.")


def stored(value: Any) -> dict[str, Any]:
    """A card or a guarantee as its attachment."""
    return {"format_version": FORMAT_VERSION, **asdict(value)}


def job_card(attachments: Mapping[str, Any]) -> JobCard:
    """Empty in an archive that has none."""
    return rebuilt(JobCard, attachments.get(JOB_CARD) or {})
