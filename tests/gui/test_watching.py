import socket

import pytest
import segno
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from daq.link import cards
from daq.watching import watchers
from gui.watching import WatchButton, qr_code
from gui.widgets import column
from gui.window import Window
from tests.support.guards import guarded_rig
from tests.support.watching import fetch, free_port, is_listening
from tests.support.windows import press, showing, type_into, until


def test_the_code_is_drawn_square_for_square_with_its_quiet_border(qapp):
    address = "http://192.0.2.7:8750/?token=a-token-of-twenty-two"
    squares = [[0] * 4 + list(row) + [0] * 4 for row in segno.make_qr(address).matrix]
    size, image = len(squares[0]), qr_code(address).toImage()
    squares = [[0] * size] * 4 + squares + [[0] * size] * 4
    scale, spare = divmod(image.width(), size)
    drawn = [[image.pixelColor(x * scale, y * scale).value() == 0 for x in range(size)] for y in range(size)]
    assert (drawn, spare) == (squares, 0) and scale >= 4


@pytest.mark.slow
def test_the_switch_serves_the_page_and_takes_it_away(qapp, tmp_path):
    def flip():
        until(tool.switch.isEnabled)
        QTest.mouseClick(tool.switch, Qt.MouseButton.LeftButton, pos=QPoint(8, tool.switch.height() // 2))

    with guarded_rig(tmp_path) as rig:
        rig.launch("record")
        window, button = Window("", "holder"), WatchButton(cards.running()[0], publishes=False)
        window.fill(column(button))
        with showing(window):
            press(window, "Watch: off")
            tool, port = button.opened, free_port()
            assert tool.where.currentText() == "This computer only" and not watchers.running()
            type_into(tool.port, "web")
            flip()
            assert "The port is a number" in tool.message.words and not tool.switch.isChecked()
            type_into(tool.port, str(port))
            with socket.create_server((cards.LOOPBACK, port)):
                flip()
                until(lambda: "is in use" in tool.message.words and not tool.switch.isChecked())
            flip()
            until(lambda: tool.code.isVisible() and button.text() == "Watch: on")
            assert tool.address.text() == f"http://127.0.0.1:{port}/" and not tool.message.words
            assert fetch(tool.address.text(), "/api/status").json["simulated"]

            press(tool, "Close this window")
            press(window, "Watch: on")
            tool = button.opened
            until(tool.switch.isChecked)
            flip()
            until(lambda: button.text() == "Watch: off" and not tool.code.isVisible())
            assert not is_listening(port)
