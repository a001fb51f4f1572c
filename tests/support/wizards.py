"""Working through the Calibrate page as a technician does."""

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
        press(panel, "Set the" if panel.adjust.isVisible() else "Done, go on")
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
    press(page.wizard, "Put it in force")
    put_back(page)
