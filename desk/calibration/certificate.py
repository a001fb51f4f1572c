"""A calibration's certificate."""

import json
from pathlib import Path

import numpy as np

from calibrations.record import Calibration
from daq.calibration import listing
from daq.errors import InputError
from daq.record import label_of
from desk.calibration.figures import fit_figure, residual_figure
from desk.reports.digest import of_text
from desk.reports.document import Front, Report, Section, Table, Verdict, require_suffix
from desk.reports.saving import save_report


def calibration_digest(calibration: Calibration) -> str:
    return of_text(json.dumps(calibration.to_dict(), sort_keys=True))


def write_certificate(
    path: Path, calibration: Calibration, history: listing.ChannelHistory, unit: str, label: str = ""
) -> list[str]:
    """`label` is the channel's. Returns warnings."""
    require_suffix(path, "a certificate", ".pdf")
    if path.exists():
        raise InputError(f"{path} already exists, and is never overwritten. Choose another name.")
    label, figures = label or label_of(calibration.channel), []
    facts = dict(listing.particulars(calibration, history, unit)) | {"Channel": label}
    del facts["Calibration"]  # it is the certificate's number
    if fit := calibration.fit:
        even = calibration.accuracy and calibration.procedure != "flowmeter"  # whose allowance grows
        allowed = np.full(len(fit.signal), calibration.accuracy) if even else None
        signal_unit = listing.usual_unit(calibration.signal_unit)
        figures = [fit_figure(fit, signal_unit, unit), residual_figure(fit, unit, allowed)]
    caption = "Value = slope × signal + intercept. On those two, ± is one standard error."
    points = Table(listing.POINT_HEADERS, listing.point_rows(calibration, unit), caption)
    front = Front(
        calibration.id,
        1,  # a saved calibration never changes
        [calibration_digest(calibration)],
        list(facts.items()),
        [("Calibrated by", calibration.who), ("Witnessed by", ""), ("Approved by", "")],
        _verdict(calibration, facts.get("Voided, as", "")),
        [Section("", figures=figures, tables=[points])],
    )
    title = "Calibration certificate" if calibration.accepted else "Record of a failed calibration"
    return save_report(Report(title, label, [], calibration.simulated, front), path)


def _verdict(calibration: Calibration, voided: str) -> Verdict:
    if not calibration.accepted:
        return Verdict("FAILED", "bad", list(calibration.problems))
    if voided:
        return Verdict("VOID", "bad", [f"It was accepted, and later voided, as {voided}."])
    if not calibration.fit:
        return Verdict("NOT MEASURED", "warning", ["This is the instrument's own setting."])
    return Verdict("ACCEPTED", "good")
