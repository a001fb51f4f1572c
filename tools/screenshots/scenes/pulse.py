"""A hose pump's pulsation, with and without a dampener."""

from concurrent.futures import ThreadPoolExecutor

from cli.operators.programme import AtThePump, set_counter_pressure
from tests.support.rigs import running
from tests.support.windows import live_window, press, until


def operated(job):
    """The window goes on working meanwhile."""
    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(job)
        until(done.done, "the operator", 300)
        done.result()


def scenes(folder):
    with running(folder, "hose", speed=3) as rig, live_window(rig) as window:
        operator = rig.operator()
        set_counter_pressure(operator, 2)
        pump = AtThePump(operator)
        operated(lambda: (pump.run_at(48), pump.wait(4), pump.save_fast_run("Steel pipe")))
        rig.bench.set("pipework", "dampener")
        page = window.page("Pulsation")
        until(lambda: page.overlay.count() == 3)
        page.overlay.activated.emit(1)
        page.fast_time.setCurrentIndex(2)
        press(page, "Fast mode")
        press(page, "Go blind")
        until(lambda: page.shown and page.shown.seen.result.count > 2400)
        yield "pulsation", window
