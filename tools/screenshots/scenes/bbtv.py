"""A test set on the balanced beam, and the water check of a pipe loop."""

import threading

from cli.operators import bbtv, pipe
from tests.support.rigs import running
from tests.support.windows import live_window, until


def operated(work, rig):
    worker = threading.Thread(target=work, args=(rig.operator(),))
    worker.start()
    until(lambda: not worker.is_alive(), timeout=300)


def with_a_swing(operator):
    bbtv.operate(operator)
    bbtv.choose_tube(operator, "28")
    operator.bench.set_fault("rig.swinging", True)
    bbtv.transfer(operator, 1.0, 14)
    operator.bench.set_fault("rig.swinging", False)
    bbtv.transfer(operator, 1.0, 14)
    operator.wait(6)


def workbench_of(window):
    from gui.charts.workbench import Workbench

    return window.findChild(Workbench)


def test_set(workbench):
    panel = workbench.extras[0].open_set()
    until(lambda: panel.overview)
    return panel.window()


def scenes(folder):
    with running(folder, "bbtv") as rig, live_window(rig) as window:
        operated(with_a_swing, rig)
        workbench = workbench_of(window)
        workbench.attach("d85", {"kaolin-thin": 15e-6})
        until(lambda: workbench.table.points_model.rowCount() >= 15)
        workbench.table.selectRow(13)
        yield "bbtv", window
        yield "test-set", test_set(workbench)
    with running(folder, "pipe") as rig, live_window(rig) as window:
        operated(pipe.operate, rig)
        yield "water-check", test_set(workbench_of(window))
