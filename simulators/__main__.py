"""Serves one rig. Prints its ports as a line of JSON, and ends when standard input closes."""

import argparse
import json
import os
import signal
import sys
import threading

from simulators.options import RIGS, Options
from simulators.rigs import build, serve


def _options() -> Options:
    parser = argparse.ArgumentParser(
        "python -m simulators", description=__doc__, argument_default=argparse.SUPPRESS
    )
    parser.add_argument("rig", help=", ".join(RIGS))
    for name in ("--speed", "--watchdog", "--sensor-errors"):
        parser.add_argument(name, type=float)
    for name in ("--fluid", "--drive", "--framing"):
        parser.add_argument(name)
    parser.add_argument("--seed", type=int)
    for name in ("--bidirectional-dpt", "--digitiser"):
        parser.add_argument(name, action="store_true")
    try:
        return Options(**vars(parser.parse_args()))
    except ValueError as error:
        parser.error(str(error))


def _read_to_end() -> None:
    # Not sys.stdin: a thread that holds its lock would crash the interpreter's exit.
    while os.read(0, 4096):
        pass


def main() -> int:
    if not os.isatty(0):  # Ctrl-C is for the parent, which still has to stop the pump
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    server, ports = serve(build(_options()))
    reader = threading.Thread(target=_read_to_end, daemon=True)
    reader.start()
    with server:
        print(json.dumps({"ports": ports}), flush=True)
        try:
            while reader.is_alive() and server.running:
                reader.join(0.2)
        except KeyboardInterrupt:
            pass
        return 0 if server.running else 1


if __name__ == "__main__":
    sys.exit(main())
