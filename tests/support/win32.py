"""Doing to a program what Windows does when a console closes, or the user logs off."""

import ctypes
import subprocess
import sys
from contextlib import suppress
from ctypes import wintypes

import psutil
import pytest

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or Wine")
CTRL_BREAK, CTRL_CLOSE = 1, 2
QUERY_END_SESSION, END_SESSION, POWER_BROADCAST = 0x11, 0x16, 0x218
SHUT_DOWN, FOR_AN_UPDATE, FORCED, LOG_OFF = 0, 0x1, 0x40000000, 0x80000000
SUSPEND = 4

if sys.platform == "win32":
    kernel, user = ctypes.WinDLL("kernel32"), ctypes.WinDLL("user32")
    kernel.OpenProcess.restype = kernel.CreateRemoteThread.restype = wintypes.HANDLE
    user.SendMessageW.argtypes = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)

_CTRL_C = """
import ctypes, sys
kernel = ctypes.WinDLL("kernel32")
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
ignore = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(lambda event: True)
kernel.SetConsoleCtrlHandler(ignore, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def own_console():
    """Options for Popen. The tests' own console must not get the keys."""
    if sys.platform != "win32":
        return {}
    kernel.SetConsoleCtrlHandler(None, False)  # deafness to Ctrl-C is inherited
    return {"creationflags": subprocess.CREATE_NO_WINDOW}


def press_ctrl_c(process):
    """To every process on that one's console."""
    subprocess.run([sys.executable, "-c", _CTRL_C, str(process.pid)], **own_console())


def interpreter_of(process):
    """A virtual environment's python.exe only starts the real one."""
    if sys.prefix == sys.base_prefix:
        return process
    return next(each for each in process.children() if each.name().startswith("python"))


def deliver(process, event, patience):
    """As a console does: on a new thread in the process. Wine's own consoles deliver only Ctrl-C so."""
    handle, event = wintypes.HANDLE(kernel.OpenProcess(0x1FFFFF, False, process.pid)), wintypes.LPVOID(event)
    thread = kernel.CreateRemoteThread(handle, None, None, kernel.CtrlRoutine, event, 0, None)
    assert thread
    kernel.WaitForSingleObject(wintypes.HANDLE(thread), round(1000 * patience))
    kernel.CloseHandle(wintypes.HANDLE(thread)), kernel.CloseHandle(handle)


def close_console(process, patience):
    """Windows ends the process as soon as it has answered."""
    deliver(process, CTRL_CLOSE, patience)
    with suppress(psutil.Error):
        process.kill()


def windows_of(process):
    found = []

    @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
    def note(window, _):
        owner = wintypes.DWORD()
        user.GetWindowThreadProcessId(wintypes.HWND(window), ctypes.byref(owner))
        found.extend([window] * (owner.value == process.pid))
        return True

    user.EnumWindows(note, None)
    return found


def tell(process, message, first, second):
    """Says whether every window of the process agreed."""
    answers = [user.SendMessageW(each, message, first, second) for each in windows_of(process)]
    assert answers, "it has no window to be told"
    return all(answers)


def end_session(process, why):
    assert tell(process, QUERY_END_SESSION, 0, why)
    tell(process, END_SESSION, True, why)
    with suppress(psutil.Error):
        process.kill()
