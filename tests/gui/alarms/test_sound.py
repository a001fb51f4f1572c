import io
import sys
import wave
from unittest import mock

import numpy as np

from gui.alarms import sound
from tests.support.waiting import wait_until


def test_windows_is_given_a_loud_wav_file_and_a_failure_falls_back_on_the_beep(qapp):
    winsound = mock.Mock()
    with (
        mock.patch.dict(sys.modules, winsound=winsound),
        mock.patch.object(sound, "sys", platform="win32"),
        mock.patch.object(sound, "QApplication") as application,
    ):
        wait_until(lambda: sound.sound_alarm() or (winsound.PlaySound.called and not sound.tone_failed()))
        with wave.open(io.BytesIO(winsound.PlaySound.call_args.args[0])) as file:
            samples = np.frombuffer(file.readframes(file.getnframes()), "<i2")
            assert 0.5 < len(samples) / file.getframerate() < 1 and samples.std() > 15_000
        application.reset_mock()
        winsound.PlaySound.side_effect = RuntimeError("Failed to play sound")
        wait_until(lambda: sound.sound_alarm() or application.beep.called)
