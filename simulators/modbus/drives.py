"""Each make of drive: its control word, its state machine and its registers."""

from simulators.modbus.device import BAD_ADDRESS, Refusal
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


class InvertekP2(EatonDa1):
    """The registers of Eaton's drive, with other status bits."""

    def registers(self) -> dict[int, int]:
        fault = self.fault_code
        status = bits({0: self.motor.powered, 1: fault, 6: not fault}) | fault << 8
        return super().registers() | _rounded({5: status, 504: (self.watchdog or 0) * 10, 505: 0})


class YaskawaV1000(Drive):
    FUNCTIONS = (3, 16)
    WRITABLE = (1, 2)
    MOST_REGISTERS = 16
    RESET_BIT, OVERCURRENT, BUS_LOST, EXTERNAL_FAULT = 3, 0x07, 0x21, 0x27

    def demand(self) -> float:
        return self.reference / 100 / RATED_FREQUENCY

    def obey(self) -> None:
        if self.control & 4:
            self.trip(self.EXTERNAL_FAULT)
        elif self.control & 3 == 1:
            self.run()
        else:
            self.ramp_down()

    def registers(self) -> dict[int, int]:
        now, fault, running = self.meters(), self.fault_code, self.motor.powered
        status = bits({0: running, 1: not now.hertz, 4: self.at_reference, 5: not fault, 7: fault})
        block: list[float] = [bits({0: running, 2: not fault, 3: fault}), bool(fault), 0, self.reference]
        block += [now.hertz * 100, now.volts * 10, now.amperes * 10]
        table = {1: self.control, 2: self.reference, 0x4B: status, 0x80: fault}
        return _rounded(table | dict(enumerate(block, 0x20)))


class DeltaVfdE(Drive):
    """A word written to 2000h is a command, not a level: zero changes nothing, and nor does a reset."""

    FUNCTIONS = (3, 6, 16)
    WRITABLE = (0x2000, 0x2001, 0x2002)
    OVERCURRENT, BUS_LOST, EXTERNAL_FAULT = 1, 58, 49

    def demand(self) -> float:
        return self.reference / 100 / RATED_FREQUENCY

    def obey(self) -> None:
        if self.driving:
            self.run()

    def write(self, address: int, value: int) -> None:
        self.count_write()
        if address == 0x2001:
            self.reference = value
        elif address == 0x2002:
            if value & 1:
                self.trip(self.EXTERNAL_FAULT)
            elif value & 2:
                self._reset()
        else:
            self.control = value
            if value & 3 in (1, 2) and self.remote and not self.fault_code:
                (self.run if value & 2 else self.ramp_down)()
        self._act()

    def current(self) -> dict[int, float]:
        return {0x2104: self.meters().amperes * 10}

    def registers(self) -> dict[int, int]:
        hertz = self.meters().hertz
        state = (3 if hertz else 2) if self.driving else int(self.motor.powered)
        block = [self.fault_code, state | self.remote << 10, self.reference, hertz * 100]
        table = {0x2000: self.control, 0x2001: self.reference, 0x2002: 0}
        settings = {0x0902: 2 if self.watchdog else 3, 0x0903: (self.watchdog or 0) * 10}
        return _rounded(table | settings | dict(enumerate(block, 0x2100)) | self.current())


class DeltaMs300(DeltaVfdE):
    def current(self) -> dict[int, float]:
        amperes = self.meters().amperes
        decimals = 2 if amperes < 655.35 else 1
        return {0x2104: amperes * 10**decimals, 0x211F: decimals << 8}


class HitachiWj200(Drive):
    """Coils 0 to 3 are kept as the bits of `control`."""

    FUNCTIONS = (1, 3, 5, 6, 16)
    WRITABLE = (0, 1)  # the two words of the reference
    MOST_REGISTERS = 16
    RESET_BIT, OVERCURRENT, BUS_LOST, EXTERNAL_FAULT = 3, 1, 41, 12
    _mute_until = 0.0

    def demand(self) -> float:
        return self.reference / 100 / RATED_FREQUENCY

    def obey(self) -> None:
        if self.control & 4:
            self.trip(self.EXTERNAL_FAULT)
        elif self.control & 8:
            self.coast()
        else:
            (self.run if self.control & 1 else self.ramp_down)()

    def answer(self, request: bytes) -> bytes | None:
        return None if self.now < self._mute_until else super().answer(request)

    def write(self, address: int, value: int) -> None:
        self.count_write()
        high, low = divmod(self.reference, 0x10000)
        self.reference = high << 16 | value if address else value << 16 | low
        self._act()

    def write_coil(self, address: int, on: bool) -> None:
        if address > self.RESET_BIT:
            raise Refusal(BAD_ADDRESS)
        self.count_write()
        if address == self.RESET_BIT and on and not self.control & 8:
            self._reset()
            self._mute_until = self.now + 1.0
        self.control = self.control & ~(1 << address) | on << address
        self._act()

    def coils(self) -> dict[int, object]:
        fault = self.fault_code
        commands = {bit: self.control >> bit & 1 for bit in range(32)}
        return {**commands, 14: self.motor.powered, 16: not fault, 19: self.at_reference, 23: fault}

    def registers(self) -> dict[int, int]:
        now = self.meters()
        table = _rounded({0x11: self.fault_code, 0x1002: now.amperes * 100})
        return table | _long(0, self.reference) | _long(0x1000, now.hertz * 100)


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


class SiemensV20(SwitchOnDrive):
    FUNCTIONS = (3, 6, 16)
    WRITABLE = (99, 100)
    RESET_BIT, OVERCURRENT, BUS_LOST = 7, 1, 72
    FED_BY_ANY_MESSAGE = False

    def demand(self) -> float:
        return signed(self.reference) / 16384 if self.control & 0x70 == 0x70 else 0.0

    def is_valid(self, control: int) -> bool:
        return bool(control & 0x400)

    def obey(self) -> None:
        word = self.control
        if word & 6 != 6:
            self.state = "inhibited"
            (self.ramp_down if word & 2 else self.coast)()
        elif not word & 1:
            self.state = "ready"
            self.ramp_down()
        elif self.state != "inhibited":
            self.state = "on"
            (self.run if word & 8 else self.coast)()

    def registers(self) -> dict[int, int]:
        now = self.meters()
        status = self.state_bits() | bits({4: self.control & 2, 5: self.control & 4, 8: self.at_reference})
        table = {25: now.amperes * 100, 54: self.fault_code, 99: self.control, 100: self.reference}
        return _rounded(table | {109: status, 110: now.hertz / RATED_FREQUENCY * 16384})


class Altivar(SwitchOnDrive):
    FUNCTIONS = (3, 6, 16)
    WRITABLE = (8501, 8502)
    RESET_BIT, OVERCURRENT, BUS_LOST = 7, 9, 5
    ethernet_response = 1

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
        table[7021] = self.ethernet_response if self.watchdog else 0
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
    "yaskawa-v1000": YaskawaV1000,
    "delta-vfd-e": DeltaVfdE,
    "delta-ms300": DeltaMs300,
    "hitachi-wj200": HitachiWj200,
    "siemens-v20": SiemensV20,
    "invertek-p2": InvertekP2,
}


def make_drive(profile: str, motor: Motor, *, watchdog: float | None = 3.0) -> Drive:
    """`watchdog` is in simulated seconds, but a fast clock never cuts it below three real ones."""
    if profile not in MAKES:
        raise ValueError(f"There is no simulated drive '{profile}'. Choose from: {', '.join(MAKES)}.")
    return MAKES[profile](motor, watchdog)
