"""A calibration's certificate."""

import json
from pathlib import Path

import numpy as np

from calibrations.record import Calibration
from daq.calibration import listing
from daq.errors import InputError
from daq.model import units
from daq.record import label_of
from desk.calibration.figures import fit_figure, residual_figure
from desk.reports.digest import of_text
from desk.reports.document import Front, Report, Section, Table, Verdict, require_suffix
from desk.reports.point_tables import decimals_for, figures, heading, of_columns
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
    label, plots = label or label_of(calibration.channel), []
    facts = dict(listing.particulars(calibration, history, unit)) | {"Channel": label}
    del facts["Calibration"]  # it is the certificate's number
    if fit := calibration.fit:
        even = calibration.accuracy and calibration.procedure != "flowmeter"  # whose allowance grows
        allowed = np.full(len(fit.signal), calibration.accuracy) if even else None
        signal_unit = listing.usual_unit(calibration.signal_unit)
        plots = [fit_figure(fit, signal_unit, unit), residual_figure(fit, unit, allowed)]
    front = Front(
        calibration.id,
        1,  # a saved calibration never changes
        [calibration_digest(calibration)],
        list(facts.items()),
        [("Calibrated by", calibration.who), ("Witnessed by", ""), ("Approved by", "")],
        _verdict(calibration, facts.get("Voided, as", ""), facts["State"]),
        [Section("", figures=plots, tables=[_points(calibration, unit)])],
    )
    title = "Calibration certificate" if calibration.accepted else "Record of a failed calibration"
    return save_report(Report(title, label, [], calibration.simulated, front), path)


def _points(calibration: Calibration, unit: str) -> Table:
    signal_unit = listing.usual_unit(calibration.signal_unit)
    signal, reference, scatter, readings = np.array(calibration.points, dtype=np.float64).T
    residual = units.from_si(reference - calibration.apply(signal), unit, difference=True)
    scatter = units.from_si(scatter, signal_unit, difference=True)
    signal, reference = units.from_si(signal, signal_unit), units.from_si(reference, unit)
    fine = decimals_for(reference, np.abs(residual).max(keepdims=True)), decimals_for(signal, scatter)
    columns = {
        "Point": figures(range(1, len(signal) + 1), 0),
        heading("Reference", unit): figures(reference, fine[0]),
        heading("Signal", signal_unit): figures(signal, fine[1]),
        heading("Scatter", signal_unit): figures(scatter, fine[1]),
        "Readings": figures(readings, 0),
        heading("Residual", unit): figures(residual, fine[0]),
    }
    caption = "Value = slope × signal + intercept. On those two, ± is one standard error."
    return of_columns(list(columns), list(columns.values()), caption)


def _verdict(calibration: Calibration, voided: str, state: str) -> Verdict:
    if not calibration.accepted:
        return Verdict("FAILED", "bad", list(calibration.problems))
    if voided:
        return Verdict("VOID", "bad", [f"It was accepted, and later voided, as {voided}."])
    if not calibration.fit:
        return Verdict("NOT MEASURED", "warning", ["This is the instrument's own setting."])
    if state != "in force":
        return Verdict("ACCEPTED", "warning", [f"It was accepted when it was made. It is now {state}."])
    return Verdict("ACCEPTED", "good")
