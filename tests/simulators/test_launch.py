import json
import re
import signal
import socket
import subprocess
import sys

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient

from simulators.bench import Bench
from simulators.launch import Simulation
from tests.support.waiting import wait_until


def test_a_rig_is_served_by_its_own_process_until_the_end_of_the_block():
    with Simulation("pump", speed=20, fluid="cmc-5", watchdog=0, controls={"valve": 1.0}) as simulation:
        hart = {"suction_ppt", "discharge_ppt", "dpt_low", "dpt_high", "flowmeter_hart"}
        assert set(simulation.ports) == {"dau", "modbus", "bench"} | hart
        assert simulation.fluid.density == simulation.bench.truth()["density"] == 1030.3
        with ModbusTcpClient("127.0.0.1", port=simulation.ports["modbus"], framer=FramerType.RTU) as bus:
            bus.write_registers(2000, [0x301], device_id=1)
            bus.write_registers(2002, [6000], device_id=1)
            wait_until(lambda: simulation.bench.truth()["speed"] == pytest.approx(27.5), "the pump")

            def metered_flow():
                words = bus.read_input_registers(2, count=2, device_id=2).registers
                return bus.convert_from_registers(words, bus.DATATYPE.FLOAT32)

            wait_until(lambda: metered_flow() > 0.03, "the flowmeter")
        with (
            socket.create_connection(("127.0.0.1", simulation.ports["dau"]), 30) as dau,
            dau.makefile("rb") as replies,
        ):
            dau.sendall(b"CONF:VOLT:DC 10,(@108);:INIT;*OPC?;:R?\n")
            reading = re.search(rb"[+-]\d\.\d+E[+-]\d\d", replies.readline())[0]
            assert float(reading) == pytest.approx(5.5, abs=0.025)
        assert simulation.alive
    assert not simulation.alive
    with pytest.raises(ConnectionError, match="does not answer"):
        simulation.bench.truth()


@pytest.mark.parametrize(
    ("rig", "options", "message"),
    [
        ("mill", {}, "Choose from: pump, pipe, bbtv, hose, cavity"),
        ("bbtv", {"fluid": "cmc-5"}, "Choose from: kaolin-thin"),
        ("pump", {"drive": "steam"}, "Choose from: eaton-dg1.*analog, hand"),
        ("pump", {"speed": 0}, "'speed' must be a number from"),
    ],
)
def test_wrong_options_are_refused_before_a_process_starts(rig, options, message):
    with pytest.raises(ValueError, match=message):
        Simulation(rig, **options)


def test_a_wrong_control_leaves_no_process():
    simulation = Simulation("bbtv", bidirectional_dpt=True, controls={"tube": "7"})
    with pytest.raises(ValueError, match="no tube '7'"), simulation:
        pass
    with pytest.raises(ConnectionError):
        simulation.bench.truth()


def test_the_process_outlives_ctrl_c_and_ends_with_its_input():
    command = [sys.executable, "-m", "simulators", "hose", "--speed", "10"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        with Bench(json.loads(process.stdout.readline())["ports"]["bench"]) as bench:
            if sys.platform != "win32":
                process.send_signal(signal.SIGINT)
            then = bench.truth()["time"]
            wait_until(lambda: bench.truth()["time"] > then + 3)
        process.stdin.close()
        assert process.wait(30) == 0
