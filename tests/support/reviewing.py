"""The application with its windows, as `slurrydaq` opens it."""

import gc
from contextlib import contextmanager

from gui.application import Application
from tests.support.windows import until


@contextmanager
def application(simulate=None):
    gc.disable()  # as in the product, Qt objects must die on this thread
    made = Application(simulate)
    try:
        yield made
    finally:
        made.close_all()
        until(lambda: all(each.message.level == "bad" for each in made.windows), "the windows to close")
        made.tidy()
        gc.enable()


def window_named(made, name):
    return until(lambda: next((each for each in made.windows if each.objectName() == name), None), name)


def drawn(window, title):
    """A page of the review window, once its charts and results are there."""
    page = window.page(title)
    until(lambda: page.workbench.results.results.figures and page.record.up_to_date, "the charts")
    return page
