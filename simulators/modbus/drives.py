"""Each make of drive: its control word, its state machine and its registers."""

from simulators.modbus.drive import LINK_VOLTAGE, RATED_FREQUENCY, Drive, bits, signed
from simulators.motor import Motor


def _rounded(table: dict[int, float]) -> dict[int, int]:
    return {address: round(value) for address, value in table.items()}


def _long(address: int, value: float) -> dict[int, int]:
    return {address: round(value) >> 16, address + 1: round(value)}


class EatonDg1(Drive):
    FUNCTIONS = (3, 4, 6, 16)
    WRITABLE = (2000, 2002)
    RESET_BIT, OVERCURRENT, BUS_LOST = 2, 1, 34

    def demand(self) -> float:
        return self.reference / 10000 if self.control & 0x200 else 0.0

    def obey(self) -> None:
        if self.control & 0x101 == 0x101:
            self.run()
        else:
            self.ramp_down()

    def registers(self) -> dict[int, int]:
        now, fault = self.meters(), self.fault_code
        ready = not fault and self.remote
        status = bits({0: ready, 1: self.motor.powered, 3: fault, 5: self.at_reference, 7: True})
        block = [status, 0, now.hertz * 200, now.hertz * 100, now.hertz * 30, now.amperes * 10]
        block += [now.torque * 1000, now.power * 1000, now.volts * 10, LINK_VOLTAGE, fault]
        settings = {592: (self.watchdog or 0) * 1000, 2000: self.control, 2001: 0, 2002: self.reference}
        return _rounded(dict(enumerate(block, 2100)) | settings)


class EatonDa1(Drive):
    FUNCTIONS = (3, 6)
    WRITABLE = (0, 1)
    RESET_BIT, OVERCURRENT, BUS_LOST = 2, 3, 50

    def demand(self) -> float:
        return signed(self.reference) / 10 / RATED_FREQUENCY

    def obey(self) -> None:
        if self.control & 8:
            self.coast()
        elif self.control & 3 == 1:
            self.run()
        else:
            self.ramp_down()

    def registers(self) -> dict[int, int]:
        now, fault = self.meters(), self.fault_code
        status = bits({0: not fault and self.remote, 1: self.motor.powered, 3: fault, 4: self.at_reference})
        block = [self.control, self.reference, 0, 0, 0, status | fault << 8, now.hertz * 10]
        block += [now.amperes * 10, now.torque * 1000, now.watts / 10]
        return _rounded(dict(enumerate(block)) | {22: LINK_VOLTAGE, 23: 35})


class SwitchOnDrive(Drive):
    """A drive that has to be led from 'inhibited' through 'ready' and 'switched on' before it runs."""

    state = "inhibited"

    def trip(self, code: int) -> None:
        super().trip(code)
        self.state = "inhibited"

    def state_bits(self) -> int:
        """Both the ABB Drives profile and CiA 402 put these in the same places."""
        running, inhibited = self.motor.powered, self.state == "inhibited"
        flags = {0: not inhibited, 1: self.state == "on" or running, 2: running, 3: self.fault_code}
        return bits(flags | {6: inhibited and not self.fault_code, 9: self.remote})


class AbbAcs550(SwitchOnDrive):
    FUNCTIONS = (3, 6, 16)
    WRITABLE = (0, 1)
    RESET_BIT, OVERCURRENT, BUS_LOST = 7, 1, 28
    _ready_at = 0.0

    def demand(self) -> float:
        ramp_released = self.control & 0x70 == 0x70
        return signed(self.reference) / 20000 if ramp_released else 0.0

    def is_valid(self, control: int) -> bool:
        return bool(control & 0x400)

    def obey(self) -> None:
        word = self.control
        if word & 6 != 6:
            self.state = "inhibited"
            (self.ramp_down if word & 2 else self.coast)()
        elif not word & 1:
            if self.state == "inhibited":
                self._ready_at = self.now + 0.1
            self.state = "ready"
            self.ramp_down()
        elif self.state != "inhibited" and self.now >= self._ready_at:
            self.state = "on"
            (self.run if word & 8 else self.coast)()

    def registers(self) -> dict[int, int]:
        now = self.meters()
        status = self.state_bits() | bits({4: self.control & 2, 5: self.control & 4, 8: self.at_reference})
        block = [now.hertz * 30, now.hertz * 10, now.amperes * 10, now.torque * 1000, now.watts / 100]
        table = {0: self.control, 1: self.reference, 2: 0, 3: status, 106: LINK_VOLTAGE, 108: now.volts}
        table |= {400: self.fault_code, 3017: bool(self.watchdog), 3018: (self.watchdog or 3) * 10}
        return _rounded(table | dict(enumerate(block, 101)))


class Altivar(SwitchOnDrive):
    FUNCTIONS = (3, 6, 16)
    WRITABLE = (8501, 8502)
    RESET_BIT, OVERCURRENT, BUS_LOST = 7, 9, 5

    def demand(self) -> float:
        return signed(self.reference) / 10 / RATED_FREQUENCY

    def obey(self) -> None:
        word = self.control
        if word & 6 != 6:
            self.state = "inhibited"
            (self.ramp_down if word & 2 else self.coast)()
        elif not word & 1:
            self.state = "ready"
            self.coast()
        elif self.state != "inhibited":
            self.state = "on"
            (self.run if word & 8 else self.ramp_down)()

    def registers(self) -> dict[int, int]:
        now = self.meters()
        status = self.state_bits() | bits({4: True, 5: self.state != "inhibited", 10: self.at_reference})
        block = [status, now.hertz * 10, self.reference, now.amperes * 10, now.torque * 1000]
        table = {3208: now.volts, 3211: now.power * 100, 7121: self.fault_code, 7010: bool(self.watchdog)}
        table |= {6005: (self.watchdog or 10) * 10, 8501: self.control, 8502: self.reference}
        return _rounded(table | dict(enumerate(block, 3201)))


class DanfossFc(Drive):
    FUNCTIONS = (3, 6, 16)
    WRITABLE = (49999, 50009)
    RESET_BIT, OVERCURRENT, BUS_LOST = 7, 1 << 5, 1 << 4  # the codes are bits of the alarm word
    FED_BY_ANY_MESSAGE = False

    def demand(self) -> float:
        return signed(self.reference) / 16384

    def is_valid(self, control: int) -> bool:
        return bool(control & 0x400)

    def obey(self) -> None:
        if not self.control & 8:
            self.coast()
        elif self.control & 0x74 == 0x74:
            self.run()
        else:
            self.ramp_down()

    def registers(self) -> dict[int, int]:
        now, fault = self.meters(), self.fault_code
        status = bits({0: not fault, 1: not fault, 2: self.control & 8 and not fault, 3: fault})
        status |= bits({8: self.at_reference, 9: self.remote, 11: self.motor.powered})
        table = {49999: self.control, 50009: self.reference, 50199: status, 8039: 5 if self.watchdog else 0}
        actual = {50209: now.hertz / RATED_FREQUENCY * 16384, 16119: now.volts * 10, 16129: now.hertz * 10}
        longs = _long(16099, now.watts / 10) | _long(16139, now.amperes * 100) | _long(16899, fault)
        return table | _rounded(actual | {16219: now.torque * 100}) | longs


MAKES: dict[str, type[Drive]] = {
    "eaton-dg1": EatonDg1,
    "eaton-da1": EatonDa1,
    "abb-acs550": AbbAcs550,
    "danfoss-fc": DanfossFc,
    "altivar": Altivar,
}


def make_drive(profile: str, motor: Motor, *, watchdog: float | None = 3.0) -> Drive:
    """`watchdog` is in simulated seconds, but a fast clock never cuts it below three real ones."""
    if profile not in MAKES:
        raise ValueError(f"There is no simulated drive '{profile}'. Choose from: {', '.join(MAKES)}.")
    return MAKES[profile](motor, watchdog)
