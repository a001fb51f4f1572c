"""Simulated operators, one for each demonstration. They are only ever given a simulated rig."""

from collections.abc import Callable

from cli.operators import pump
from cli.operators.script import Operator

SCRIPTS: dict[str, Callable[[Operator], None]] = {"pump": pump.operate}
