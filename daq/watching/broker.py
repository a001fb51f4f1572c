"""A connection to an MQTT broker that keeps trying, on its own thread, and can say what is wrong."""

import os
import secrets
import ssl
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from daq.errors import InputError
from daq.rig.mqtt import PASSWORD_VARIABLE, Broker

KEEPALIVE = 10  # s. The broker sends the last will after half as long again.
MOST_QUEUED = 1000  # messages that wait for the broker


def tls_context(ca_file: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        cause = "it holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(f"{ca_file} cannot be used to check the broker: {cause}.") from None


class BrokerLink:
    def __init__(self, broker: Broker, ca_file: Path | None, connected: Callable[[], Any]) -> None:
        """`connected` is called at each connection, since a restarted broker may have forgotten all."""
        self.broker, self._connected = broker, connected
        self.trouble = f"The broker at {broker} has not answered yet."
        self.client = client = Client(CallbackAPIVersion.VERSION2, f"slurrydaq{secrets.token_hex(7)}")
        if broker.user:
            client.username_pw_set(broker.user, os.environ.get(PASSWORD_VARIABLE) or None)
        if broker.tls:
            client.tls_set_context(tls_context(ca_file))
        client.max_queued_messages_set(MOST_QUEUED)
        client.reconnect_delay_set(1, 5)
        client.on_connect, client.on_connect_fail = self._on_connect, self._on_failure
        client.on_disconnect = self._on_disconnect

    def open(self) -> None:
        self.client.connect_async(self.broker.host, self.broker.port, KEEPALIVE)
        self.client.loop_start()

    def close(self) -> None:
        """The last will is not sent. Nothing waits for a broker that is not there."""
        connected = not self.trouble
        self.client.disconnect()
        if connected:
            self.client.loop_stop()

    def _on_connect(self, _: Client, __: Any, ___: Any, reason: Any, ____: Any) -> None:
        if reason.is_failure:
            self.trouble = (
                f"The broker at {self.broker} refused the connection ({str(reason).lower()}). "
                f"Check the user's name, and the password in {PASSWORD_VARIABLE}."
            )
        else:
            self.trouble = ""
            self._connected()

    def _on_failure(self, *_: Any) -> None:
        error = sys.exception()  # paho calls this while it handles the error
        if isinstance(error, ssl.SSLCertVerificationError):
            self.trouble = f"The certificate of {self.broker} is not trusted: {error.verify_message}."
        else:
            cause = getattr(error, "strerror", None) or error
            self.trouble = f"The broker at {self.broker} cannot be reached: {cause}."

    def _on_disconnect(self, *_: Any) -> None:
        self.trouble = self.trouble or f"The connection to the broker at {self.broker} is lost."
