"""A rig file while it is being set up. It may be unfinished; only a usable one can be saved."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self

from daq.errors import InputError
from daq.kinds.registry import derived_for, kinds_for
from daq.model import units
from daq.model.settings import read_text
from daq.record import label_of
from daq.rig.labels import instrument_labels
from daq.rig.model import parse_rig, rig_table
from daq.rig.templates import template
from daq.setup.document import Document, Keys
from daq.setup.naming import name_for
from daq.sources.modbus.files import MAPS
from daq.sources.modbus.register_map import RegisterInput, RegisterMap
from daq.sources.t7 import settings as t7

# What a channel reads when it is given to an instrument of each type: the first of these that is free.
_INPUTS: dict[str, Sequence[str | int]] = {
    "34970a": [*range(101, 141), 201],
    "hart": ["pv"],
    "ifc300": ["volume_flow"],
    "drive": ["speed"],
    "t7": list(t7.INPUTS),
}
_OWN_INPUTS = ("modbus", "text")  # types whose inputs the rig file describes
FORMULA = "="  # stands for an instrument, as the source of a formula channel
_SOURCE_KEYS = ("instrument", "transmitter")
_ANALOG_KEYS = ("outputs", "speed_output", "run_output", "run_bit", "run_level", "full_speed", "full_voltage")


class Draft(Document):
    def __init__(self, text: str, path: Path | None = None) -> None:
        super().__init__(text)
        self.path = path  # None until it is first saved
        self.saved_text = text
        self.unconfirmed: set[Keys] = set()  # tables whose figures are still a template's

    @classmethod
    def new(cls, rig: str) -> Self:
        return cls(template(rig))

    @classmethod
    def open(cls, path: Path) -> Self:
        """A rig file with mistakes in its settings opens too, so that they can be mended."""
        text = read_text(path)
        rig_table(text, path)
        return cls(text, path.absolute())

    @property
    def changed(self) -> bool:
        return self.text != self.saved_text

    def instruments(self, kind: str) -> list[str]:
        return [name for name in self.tables("instruments") if self.type_of(name) == kind]

    def type_of(self, instrument: Any) -> str:
        return str(self.get("instruments", str(instrument), "type") or "").lower()

    def unit_of(self, channel: str) -> str:
        return str(self.get("channels", channel, "unit") or "")

    def si_of(self, *table: str | int) -> str:
        """What the unit of a channel or an input measures; empty while it has none that is known."""
        with contextlib.suppress(InputError):
            return units.si_unit(str(self.get(*table, "unit")))
        return ""

    def labels(self, key: str, names: Iterable[str] | None = None) -> dict[str, str]:
        """What people call the instruments or channels, or some of them."""
        tables = self.tables(key)
        if key == "instruments":
            known = instrument_labels(tables, self.tables("channels"))
        else:
            known = {name: str(table.get("label") or label_of(name)) for name, table in tables.items()}
        return known if names is None else {name: known.get(name, label_of(name)) for name in names}

    def register_map(self, instrument: str) -> RegisterMap | None:
        """None unless it has one that can be read."""
        name = str(self.get("instruments", instrument, "map") or "")
        if self.path and name.lower().endswith(".toml"):
            name = str(self.path.parent / name)
        with contextlib.suppress(InputError):
            return MAPS.load(name) if name else None
        return None

    def mapped_inputs(self, instrument: str) -> dict[str, RegisterInput]:
        return found.inputs if (found := self.register_map(instrument)) else {}

    def add_instrument(self, label: str, kind: str, **settings: str) -> str:
        """Each `add_` returns the name that the rig file has for it."""
        if (name := name_for(label, "instrument")) in ("analog", "hand"):
            raise InputError(f"'{label}' is a way of running the pump. Choose another name.")
        return self._add("instruments", name, label, {"type": kind} | settings)

    def add_channel(self, label: str, unit: str) -> str:
        units.lookup(unit)
        if not (instruments := list(self.tables("instruments"))):
            raise InputError("A channel is read from an instrument. Add one first.")
        used = {table.get(key) for table in self.tables("channels").values() for key in _SOURCE_KEYS}
        idle = [each for each in instruments if each not in used and self.type_of(each) != "drive"]
        name = self._add("channels", name_for(label, "channel"), label, {"unit": units.standard(unit)})
        self.choose_source(name, (idle[-1:] or self.instruments("34970a") or instruments[-1:])[0])
        return name

    def add_tube(self, name: str) -> str:
        if not re.fullmatch(r"[\w. -]{1,60}", name):
            raise InputError("Give it a short name of letters and digits, such as 13 or 80 mm steel.")
        return self._add("tubes", name, name, {"smooth": True})

    def _add(self, key: str, name: str, label: str, table: dict[str, Any]) -> str:
        if name in self.tables(key) and not label.isascii():  # other letters leave little of a name
            name = f"{name[:50]}_{len(self.tables(key)) + 1}"
        if name in self.tables(key):
            raise InputError(f"The name '{label}' is taken. Choose another.")
        self.put((key, name), table if label == name else {"label": label} | table)
        return name

    def choose_source(self, channel: str, instrument: str) -> None:
        """`instrument` may be FORMULA. The channel's signal and range stay, for when it goes back to the
        34970A."""
        keys, kind = ("channels", channel), self.type_of(instrument)
        same_kind = kind == self.type_of(self.get(*keys, "instrument")) and kind not in _OWN_INPUTS
        self._drop_own_input(channel)
        self.put((*keys, "formula"), "" if instrument == FORMULA else None)
        if instrument == FORMULA:
            for key in (*_SOURCE_KEYS, "input", "measure", "signal", "current_loop", "water_leg", "accuracy"):
                self.remove((*keys, key))
            return
        self.put((*keys, "instrument"), instrument)
        if not same_kind:
            self.put((*keys, "measure"), None)
            self.choose_input(channel, self._first_input(channel, instrument))

    def choose_input(self, channel: str, wanted: str | int) -> None:
        """Where the rig file describes the inputs, a name that it does not have yet is a new one."""
        instrument = self.get("channels", channel, "instrument")
        self._drop_own_input(channel)
        self.put(("channels", channel, "input"), wanted)
        own = ("instruments", instrument, "inputs", wanted)
        if self.type_of(instrument) in _OWN_INPUTS and not (
            self.get(*own) or wanted in self.mapped_inputs(instrument)
        ):
            self.put(own, self._shared_order(instrument))

    def _shared_order(self, instrument: str) -> dict[str, str]:
        """A meter sends all its numbers one way, and an integer in the wrong order can look right."""
        inputs = self.get("instruments", instrument, "inputs")
        names = inputs if isinstance(inputs, dict) else ()
        orders = [self.get("instruments", instrument, "inputs", name, "order") for name in names]
        return {"order": order} if (order := next(filter(None, orders), None)) else {}

    def watched(self) -> list[str]:
        """The channels of a general rig that have to be steady for a point."""
        return self.listed("rig", "watch") or list(self.tables("channels"))

    def watch(self, channel: str, yes: bool) -> None:
        """With none left, all are watched."""
        names = list(self.tables("channels"))
        kept = [each for each in names if (yes if each == channel else each in self.watched())]
        self.put(("rig", "watch"), kept if 0 < len(kept) < len(names) else None)

    def new_input(self, channel: str) -> str:
        """A name for an input that only this channel reads."""
        instrument = self.get("channels", channel, "instrument")
        taken = channel in self.mapped_inputs(instrument) or self.get(
            "instruments", instrument, "inputs", channel
        )
        return f"{channel}_input" if taken else channel

    def _first_input(self, channel: str, instrument: str) -> str | int:
        if inputs := _INPUTS.get(self.type_of(instrument)):
            others = [each for name, each in self.tables("channels").items() if name != channel]
            used = {str(each.get("input")) for each in others if each.get("instrument") == instrument}
            return next((each for each in inputs if str(each) not in used), inputs[-1])
        for name, each in self.mapped_inputs(instrument).items():
            if units.si_unit(each.unit) == self.si_of("channels", channel):
                return name
        return self.new_input(channel)

    def _drop_own_input(self, channel: str) -> None:
        """One that was made for this channel has no form without it."""
        sources = {
            name: (each.get("instrument"), each.get("input"))
            for name, each in self.tables("channels").items()
        }
        instrument, wanted = sources.get(channel, ("", ""))
        if wanted in (channel, f"{channel}_input") and list(sources.values()).count(sources[channel]) == 1:
            self.remove(("instruments", str(instrument), "inputs", str(wanted)))

    def choose_function(self, channel: str, function: str) -> None:
        """What a 34970A measures. The settings of the function before would not suit it."""
        keys = ("channels", channel)
        self.remove((*keys, "measure"))
        self.put((*keys, "measure"), None if function == "volts" else {"function": function})
        signal = {"volts": ["1 V", "5 V"], "current": ["4 mA", "20 mA"], "frequency": ["0 Hz", ""]}
        self.put((*keys, "signal"), signal.get(function))
        self.put((*keys, "current_loop"), function in ("volts", "current") or None)

    def choose_drive(self, drive: str | None) -> None:
        """`drive` is a Modbus drive's name, "analog", "hand", or None for no pump."""
        if drive is None:
            self.remove(("control",))
            return
        full_speed = self.get("instruments", str(self.get("control", "drive")), "full_speed")
        self.put(("control", "drive"), drive)
        if drive == "analog":
            self.put(("control", "outputs"), self._outputs())
            self.put(("control", "full_speed"), self.get("control", "full_speed") or full_speed)
        else:
            for key in _ANALOG_KEYS:
                self.remove(("control", key))

    def choose_valve(self, powered: bool) -> None:
        if powered != (self.get("valve") is not None):
            table = {"outputs": self._outputs(), "output": 304, "shut": "0 V", "open": "10 V"}
            self.put(("valve",), table if powered else None)

    def _outputs(self) -> str:
        return next(iter(self.instruments("34970a")), "")

    def remove_instrument(self, name: str) -> list[str]:
        """Whatever needs it goes too. Returns those consequences, in words."""
        effects, labels = [], self.labels("channels")
        for channel in labels:
            if self.get("channels", channel, "instrument") == name:
                effects += [f"the channel {labels[channel]} is removed", *self.remove_channel(channel)]
            elif self.get("channels", channel, "transmitter") == name:
                self.remove(("channels", channel, "transmitter"))
        if name in (self.get("control", "drive"), self.get("control", "outputs")):
            self.choose_drive("hand")
            effects.append("the pump is then set by hand, and no interlock can stop it")
        if self.get("valve", "outputs") == name:
            self.choose_valve(False)
            effects.append("the valve is then turned by hand")
        self.remove(("instruments", name))
        return effects

    def remove_channel(self, name: str) -> list[str]:
        """Whatever needs it goes too. Returns those consequences, in words."""
        effects, derived = [], self._derived_from(name)
        labels = self.labels("channels")
        self._drop_own_input(name)
        self.remove(("channels", name))
        for other, table in self.tables("channels").items():
            keys = ("channels", other)
            if table.get("agrees_with") == name:
                self.remove((*keys, "agrees_with"))
            formula = re.sub(r"\[.*?\]", "", str(self.get(*keys, "formula") or ""))  # less its units
            if name in self.listed(*keys, "ratio") or name in re.findall(r"\w+", formula):
                effects += [f"the channel {labels[other]} is removed", *self.remove_channel(other)]
            elif name in self.listed(*keys, "pair"):
                left = next((each for each in table["pair"] if each != name), name)
                self._read_like(keys, self.get("channels", left) or {})
                effects.append(f"{labels[other]} is then read as {labels.get(left, left)} is")
        if name in (watched := self.listed("rig", "watch")):
            self.put(("rig", "watch"), [each for each in watched if each != name] or None)
        for index, alarm in reversed(list(enumerate(self.listed("alarms")))):
            if any(self.get("alarms", index, key) in (name, *derived) for key in ("channel", "minus")):
                self.remove(("alarms", index))
                effects.append(
                    f"the {'INTERLOCK' if 'trip' in alarm else 'alarm'} '{alarm.get('name')}' is removed"
                )
        return effects

    def _read_like(self, keys: Keys, source: dict[str, Any]) -> None:
        self.remove((*keys, "pair"))
        for key, value in source.items():
            if key != "label" and self.get(*keys, key) is None:
                self.put((*keys, key), value)

    def _derived_from(self, channel: str) -> set[str]:
        with contextlib.suppress(InputError):
            rig = parse_rig(self.text, self.path or Path("rig.toml"))
            return {each.name for each in derived_for(rig, kinds_for(rig)) if channel in each.channels}
        return set()
