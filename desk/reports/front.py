"""A test report's front matter: its number, who tested what for whom, and who signs."""

from collections.abc import Iterable

from daq.archive.reading import Archive
from daq.model import units
from daq.model.job_card import LABELS, job_card
from desk.reports import provenance
from desk.reports.digest import number_of, of_text, revision_of
from desk.reports.document import Front, Section, Verdict

BLANK = "–"


def front_of(
    archives: list[Archive],
    digests: list[str],
    verdict: Verdict | None,
    sections: list[Section],
    cautions: Iterable[str] = (),
) -> Front:
    """Of several archives, each line lists what they say."""
    cards = [card_lines(archive) for archive in archives]
    said = {
        name: _listed(card.get(name, "") for card in cards)
        for name in dict.fromkeys(n for c in cards for n in c)
    }
    people = {
        role: said.pop(name) for role, name in (("Witnessed by", "Witness"), ("Approved by", "Approver"))
    }
    numbers = [number_of(archive) for archive in archives]
    number = numbers[0] if len(numbers) == 1 else f"{numbers[0]}+{of_text(' '.join(numbers))[:4].upper()}"
    revision = 1 + sum(revision_of(archive.logbook) - 1 for archive in archives)
    facts = [(name, words or BLANK) for name, words in said.items()]
    signers = [("Tested by", said["Operator"]), *people.items()]
    return Front(number, revision, digests, facts, signers, verdict, sections, list(cautions))


def card_lines(archive: Archive) -> dict[str, str]:
    """The rig file's pump stands in where the card names none. A rig with no pump has no such lines."""
    card, pump = job_card(archive.logbook.attachments), archive.rig.pump
    lines = {label: getattr(card, name) for name, label in LABELS.items()}
    if pump and not card.pump_type:
        diameter = units.show(pump.impeller_diameter, "mm", 3) if pump.impeller_diameter else ""
        lines |= {"Pump type": pump.name, "Impeller": card.impeller or diameter}
    expected = {"Pump type": pump, "Serial number": pump, "Impeller": pump and pump.impeller_diameter}
    lines = {name: words for name, words in lines.items() if words or expected.get(name, True)}
    return lines | {
        "Tested": f"{archive.started.astimezone():%d %B %Y, %H:%M %Z}",
        "Operator": archive.details.operator,
        "Fluid": provenance.fluids(archive),
    }


def _listed(values: Iterable[str]) -> str:
    """A blank among them shows, or one test's serial number would seem to be that of all."""
    different = dict.fromkeys(values)
    return "; ".join(each or BLANK for each in different) if any(different) else ""
