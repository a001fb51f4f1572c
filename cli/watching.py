"""`--watch`, `watch` and `overview`."""

import threading
import time
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from daq.launcher.guardian import GuardedTest
    from daq.link.cards import Card
    from daq.rig.model import Rig
    from daq.watching.access import Access
    from daq.watching.watchers import Watcher

commands = typer.Typer()
_WHERE = "On this computer alone, unless a host is named."
Watch = Annotated[
    str | None, typer.Option(metavar="[HOST:]PORT", help=f"Serve a view-only web page. {_WHERE}")
]
Place = Annotated[str, typer.Option("--watch", metavar="[HOST:]PORT", help=f"Where to serve it. {_WHERE}")]


def page_access(given: str | None, rig: "Rig") -> "Access | None":
    """Refuses a port that is in use now, before a test has begun."""
    if given is None:
        return None
    from daq.link import cards
    from daq.watching import watchers
    from daq.watching.access import Access

    access, engines = Access.parse(given), {each.name: each for each in cards.running()}
    own = {each.name for each in cards.running(rig.path)}
    for watcher in watchers.running():
        if watcher.job == "page" and f":{access.port}/" in watcher.address:
            if watcher.engine in own:  # a window that comes back replaces its test's page
                return access
            if watcher.engine not in engines:
                watcher.await_end()
    access.listen().close()
    return access


def serve_page(engine: "Card", access: "Access | None") -> None:
    """Says where once it is served. The test goes on even if it cannot be."""
    from daq.watching import watchers

    def say(started: "Future[Watcher]") -> None:
        error = started.exception()
        words = f"There is no page: {error}" if error else f"Watch at {started.result().address}"
        typer.echo(words, err=True)

    if access:
        watchers.start(engine, access).add_done_callback(say)


def report_on_broker(test: "GuardedTest") -> None:
    """Until the test ends, says when the rig's broker is lost and found."""
    from daq.watching import watchers

    def report() -> None:
        said = None
        while test.status.phase == "recording":
            time.sleep(1.0)
            if (publisher := watchers.find(test.card, "mqtt")) and publisher.trouble != said:
                said = publisher.trouble
                typer.echo(said or f"Publishing by MQTT to {publisher.address}", err=True)

    if test.rig.mqtt:
        threading.Thread(target=report, name="broker news", daemon=True).start()


@commands.command()
def watch(
    rig_file: Annotated[Path, typer.Argument(metavar="rig.toml")],
    place: Place = "8750",
    off: Annotated[bool, typer.Option("--off", help="Stop serving it.")] = False,
) -> None:
    """Serve the view-only page for a test that is running already, until that test ends."""
    from daq.link.script import engine_of
    from daq.watching import watchers
    from daq.watching.access import Access

    engine = engine_of(rig_file)
    if off:
        watchers.stop(engine, "page")
    else:
        typer.echo(f"Watch at {watchers.start(engine, Access.parse(place)).result().address}")


@commands.command()
def overview(
    broker: Annotated[str, typer.Argument(metavar="BROKER", help="mqtt://HOST or mqtts://USER@HOST.")],
    place: Place = "8751",
    ca_file: Annotated[Path | None, typer.Option(metavar="FILE", help="The broker's authority.")] = None,
    prefix: Annotated[str, typer.Option(help="As in the rigs' [mqtt] tables.")] = "slurrydaq",
) -> None:
    """Serve one page with every rig that publishes to an MQTT broker."""
    from contextlib import closing

    from daq.errors import InputError
    from daq.rig.mqtt import check_topic, parse_broker
    from daq.system.interrupts import ending_asked
    from daq.watching.access import Access
    from daq.watching.overview import Overview

    address = parse_broker(broker)
    if ca_file and not address.tls:
        raise InputError("--ca-file is for TLS. Begin the broker with mqtts://, or leave it out.")
    with (
        ending_asked() as asked,
        closing(Overview(address, ca_file, check_topic(prefix, levels=True), Access.parse(place))) as served,
    ):
        typer.echo(f"All rigs at {served.site.access.url} Ctrl-C ends it.")
        said = None
        while not asked.wait(0.5):
            if (trouble := served.broker.trouble) != said:
                said = trouble
                typer.echo(trouble or f"Connected to the broker at {address}.", err=True)
