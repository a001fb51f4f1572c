"""`demo` and `simulate`."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from cli.options import AsJson, Plot

Rig = Annotated[str, typer.Argument(help="pump, pipe, bbtv, hose or cavity.")]
Fluid = Annotated[str | None, typer.Option(metavar="NAME", help="What the rig is filled with.")]
Digitiser = Annotated[bool, typer.Option("--digitiser", help="With a streaming LabJack T7; hose only.")]


def demo(
    rig: Rig = "pump",
    headless: Annotated[bool, typer.Option("--headless", help="Run with no window.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="F.h5", help="The archive to write.")] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="X", help="Times real time [3, or 25 headless].")
    ] = None,
    fluid: Fluid = None,
    digitiser: Digitiser = False,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Run a whole test on a simulated rig."""
    from daq.system.processes import ENGINE, standing_by

    with standing_by(ENGINE):
        from cli import windows
        from cli.demonstration import HEADLESS_SPEED, WATCHING_SPEED, Demonstration
        from cli.display import has_display
        from cli.guarding import guard_until
        from cli.output import print_notes, save_plot
        from daq.system.interrupts import ending_asked

        if not headless and not has_display():
            print_notes(["There is no display, so the simulated test runs without a window."])
            headless = True
        speed = (HEADLESS_SPEED if headless and not digitiser else WATCHING_SPEED) if speed is None else speed
        trouble = ""
        if headless:
            with ending_asked() as asked:
                shown = Demonstration(rig, speed, fluid, out, digitiser=digitiser)
                try:
                    guard_until(shown.test, shown.finished.done, asked)
                finally:
                    shown.close()
            trouble = shown.finished.result()
        else:
            application, load_window = windows.application(), partial(import_module, "gui.live.window")
            shown = Demonstration(rig, speed, fluid, out, digitiser=digitiser, meanwhile=load_window)
            application.open_live(windows.as_live(shown))
            application.run()
    from cli.summary import print_summary
    from daq.kinds.registry import results_of

    print_summary(shown.test, as_json)
    if plot:
        save_plot(results_of(shown.test, shown.test.kind).figures, plot)
    if trouble:
        print_notes([f"The test did not finish: {trouble}"])
        raise typer.Exit(1)


def simulate(
    rig: Rig,
    rig_out: Annotated[Path, typer.Option(metavar="rig.toml", help="Where to write a rig file for it.")],
    speed: Annotated[float, typer.Option(metavar="X", help="Times real time.")] = 1.0,
    fluid: Fluid = None,
    seed: Annotated[int, typer.Option(help="Picks the noise and the sensors' hidden errors.")] = 0,
    drive: Annotated[
        str, typer.Option(metavar="KIND", help="A drive profile, analog or hand.")
    ] = "eaton-dg1",
    digitiser: Digitiser = False,
) -> None:
    """Serve a rig's simulated instruments on loopback until stopped."""
    from cli import simulated
    from daq.errors import InputError
    from daq.model.settings import read_text
    from daq.system.files import replace_text
    from daq.system.interrupts import ending_asked

    if rig_out.exists() and (old := read_text(rig_out)).strip() and "simulated = true" not in old:
        raise InputError(f"{rig_out} exists and is not a simulated rig's file. Choose another name.")
    with (
        ending_asked() as asked,
        simulated.simulation(
            rig, speed=speed, fluid=fluid, seed=seed, drive=drive, digitiser=digitiser
        ) as running,
    ):
        replace_text(rig_out, simulated.rig_text(running))
        fluid_words = f"{running.fluid.name} ({running.fluid.density:g} kg/m^3)"
        typer.echo(f"Simulating the {rig} rig on {fluid_words}. Rig file: {rig_out}. Ctrl-C ends it.")
        while running.alive and not asked.wait(0.2):
            pass
