"""The rig file's [mqtt] table: where the rig publishes. The file goes into every archive, so it holds no
password."""

import re
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from pydantic import Field, field_validator, model_validator

from daq.errors import InputError
from daq.model.settings import Seconds, Settings

PASSWORD_VARIABLE = "SLURRYDAQ_MQTT_PASSWORD"
PREFIX = "slurrydaq"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_NO_PASSWORD = f"a password is never written here. Put it in the environment variable {PASSWORD_VARIABLE}."


class Broker(NamedTuple):
    host: str
    port: int
    tls: bool
    user: str = ""

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_broker(text: str) -> Broker:
    """Its errors never repeat the text, which may hold a password."""
    text = text.strip()
    text = text if "://" in text else f"mqtt://{text}"
    if ":" in text.partition("://")[2].rpartition("@")[0]:
        raise InputError(_NO_PASSWORD)
    unusable = InputError("write the broker as mqtt://HOST:PORT, or as mqtts://USER@HOST:PORT for TLS.")
    try:
        url = urlsplit(text)
        port, host = url.port, (url.hostname or "").encode("idna").decode()
    except ValueError:
        raise unusable from None
    extra = url.path.strip("/") or url.query or url.fragment
    if url.scheme not in _PORTS or not re.fullmatch(r"[\w.:-]+", host) or extra or port == 0:
        raise unusable
    return Broker(host, port or _PORTS[url.scheme], url.scheme == "mqtts", unquote(url.username or ""))


def topic_level(name: str) -> str:
    """'Pump rig #2' gives 'pump-rig-2': nothing that a broker takes for a wildcard or a level."""
    return "-".join(re.findall(r"[^\W_]+", name.casefold()))[:60] or "rig"


def check_topic(text: str, *, levels: bool) -> str:
    if not re.fullmatch(r"[\w-]{1,60}" + r"(/[\w-]{1,60}){0,7}" * levels, text):
        between = ", with / between levels" * levels
        raise InputError(f"{text!r:.70} cannot be in a topic. Use letters, digits, - and _{between}.")
    return text


class MqttSettings(Settings):
    broker: str
    ca_file: str = ""  # relative to the rig file; the computer's own authorities if empty
    prefix: str = PREFIX
    name: str = ""  # in the topics; made from the rig's if empty
    every: Seconds = Field(1.0, ge=0.2, le=3600)  # real time, between readings

    @model_validator(mode="wrap")
    @classmethod
    def _no_password(cls, given: Any, rest: Any) -> Any:
        if isinstance(given, dict) and any(key.lower().startswith(("pass", "pw")) for key in given):
            raise ValueError(_NO_PASSWORD)
        made = rest(given)
        if made.ca_file and not made.address.tls:
            raise ValueError("'ca_file' is for TLS. Begin the broker with mqtts://, or remove it.")
        return made

    @field_validator("broker")
    @classmethod
    def _usable_broker(cls, text: str) -> str:
        parse_broker(text)
        return text

    @field_validator("prefix")
    @classmethod
    def _usable_prefix(cls, text: str) -> str:
        return check_topic(text, levels=True)

    @field_validator("name")
    @classmethod
    def _usable_name(cls, text: str) -> str:
        return text and check_topic(text, levels=False)

    @property
    def address(self) -> Broker:
        return parse_broker(self.broker)
