"""Working through the Calibrate page as a technician does."""

import numpy as np

from daq.model.samples import Quality
from tests.support.windows import press, until


def begin(page, channel, method=None, button="Calibrate"):
    page.overview.choose(channel)
    if method:
        page.overview.method.setCurrentIndex(page.overview.method.findData(method))
    press(page, button)
    return until(lambda: page.wizard, "the wizard")


def do_step(view, meddle=None):
    """`meddle(view)` comes between applying the load and recording the point."""
    step, panel = view.wizard.step, view.steps
    if step.target is None:
        if panel.adjust.isVisible():
            press(panel, "Set the")
            until(lambda: panel.hart.level == "good", "the transmitter")
        press(panel, "Done, go on")
    else:
        press(panel, "Let the simulated bench")
        until(panel.go.isEnabled)
        if meddle:
            meddle(view)
        press(panel, "Record the point")
    until(lambda: view.wizard.step is not step, f"'{step.instruction}' to be done")


def do_steps(view, points=None):
    """All that are left, or until there are so many points."""
    while view.wizard.step and len(view.wizard.points) != points:
        do_step(view)


def put_back(page):
    press(page, "Done, it is back" if page.wizard.job.procedure.afterwards else "Back to the list")
    until(lambda: not page.wizard, "the list of channels")


def sign(page, who="Operator 1"):
    assert "Accepted" in page.wizard.verdict.words, page.wizard.wizard.points
    page.wizard.signing.who.setText(who)
    page.wizard.signing.reference.setText("Simulated bench")
    press(page.wizard, "Put it in force")
    put_back(page)


def settled(rig, channel):
    """The mean of readings that were all taken after this call."""
    session = rig.session
    start = rig.bench.truth()["time"]
    until(lambda: rig.bench.truth()["time"] > start + 3)
    first = session.now()

    def good():
        samples = session.samples(channel, first, np.inf)
        values = samples.value[samples.quality == Quality.GOOD]
        return len(values) >= 8 and [values[-5:].mean()]

    return until(good, f"readings of {channel}")[0]


def error_at(rig, channel, value):
    """As a share of the instrument's rated accuracy."""
    controls = (
        [("left_weight", max(value, 0)), ("right_weight", max(-value, 0))]
        if channel == "imbalance"
        else [("calibration_sensor", channel), ("calibration_value", value)]
    )
    for control in controls:
        rig.bench.set(*control)
    error = settled(rig, channel) - value
    rig.bench.set("calibration_sensor", "none")
    return abs(error) / rig.session.rig.channels[channel].error_bound(value)
