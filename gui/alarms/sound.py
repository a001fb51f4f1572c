"""An alarm tone. The system's own beep is often switched off, and Qt's essentials play no sound."""

import io
import shutil
import subprocess
import sys
import threading
import wave
from functools import cache

import numpy as np
from PySide6.QtWidgets import QApplication

_RATE = 22_050
# Notes in Hz, well above a pump's rumble. Only the alarm goes to and fro.
ALARM, POINT_TAKEN, POINT_REJECTED = (950, 1400, 950, 1400), (1047, 1319, 1568), (740, 523)
_NOTE = 0.18  # s
_PLAYERS = ("paplay", "aplay")  # each takes a WAV file on its standard input
_playing = threading.Lock()
_failed = threading.Event()


@cache
def tone(pitches: tuple[int, ...] = ALARM) -> bytes:
    """At nearly full scale, as a WAV file."""
    time = np.arange(int(_RATE * _NOTE)) / _RATE
    fade = np.minimum(np.minimum(time, _NOTE - time) / 0.005, 1)
    samples = np.concatenate([30_000 * fade * np.sin(2 * np.pi * pitch * time) for pitch in pitches])
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, _RATE, 0, "NONE", ""))
        writer.writeframes(samples.astype("<i2").tobytes())
    return file.getvalue()


def _play(pitches: tuple[int, ...]) -> None:
    if sys.platform == "win32":
        import winsound

        winsound.PlaySound(tone(pitches), winsound.SND_MEMORY)
    elif player := next(filter(shutil.which, _PLAYERS), None):
        subprocess.run([player], input=tone(pitches), capture_output=True, timeout=5, check=True)
    else:
        raise OSError("there is no sound player")


def _play_once(pitches: tuple[int, ...]) -> None:
    try:
        _play(pitches)
        _failed.clear()
    except (OSError, RuntimeError, subprocess.SubprocessError):
        _failed.set()
    finally:
        _playing.release()


def sound_alarm(pitches: tuple[int, ...] = ALARM) -> None:
    """Returns at once; the tone lasts under a second. Where it cannot be played, the system beeps."""
    if _failed.is_set():
        QApplication.beep()
    if _playing.acquire(blocking=False):
        threading.Thread(target=_play_once, args=(pitches,), name="alarm sound", daemon=True).start()


def tone_failed() -> bool:
    return _failed.is_set()
