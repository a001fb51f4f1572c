"""Windows' own ways of ending a program, which Python does not turn into signals.

Windows ends the process as soon as the news of a closed console, a log-off or a shutdown has been answered.
So each is passed on as SIGTERM, and the answer is held back until the program has finished. Log-off,
shutdown and sleep are told only to windows, hence a hidden one.
"""

import _thread
import ctypes
import logging
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import wintypes
from functools import cache

assert sys.platform == "win32"

WINDOW_CLASS = "slurrydaq endings"
CTRL_CLOSE_EVENT = 2  # log-off and shutdown come after it; Ctrl-C and Ctrl-Break before
WM_CLOSE, WM_QUERYENDSESSION, WM_ENDSESSION, WM_POWERBROADCAST, WM_APP = 0x10, 0x11, 0x16, 0x218, 0x8000
ENDSESSION_CLOSEAPP, ENDSESSION_CRITICAL, ENDSESSION_LOGOFF = 0x1, 0x40000000, 0x80000000
PBT_APMSUSPEND = 4
ES_SYSTEM_REQUIRED, ES_DISPLAY_REQUIRED, ES_CONTINUOUS = 0x1, 0x2, 0x80000000
FIRST_TO_SHUT_DOWN = 0x3FF
MB_ICONERROR = 0x10

_kernel, _user = ctypes.WinDLL("kernel32"), ctypes.WinDLL("user32", use_last_error=True)
_MESSAGE = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)
_Procedure = ctypes.WINFUNCTYPE(wintypes.LPARAM, *_MESSAGE)
_user.DefWindowProcW.argtypes = _user.SendMessageW.argtypes = _user.PostMessageW.argtypes = _MESSAGE
_user.DefWindowProcW.restype, _user.CreateWindowExW.restype = wintypes.LPARAM, wintypes.HWND

_unfinished: list[object] = []
_recordings: list[tuple[str, Callable[[str], None]]] = []


class _WindowClass(ctypes.Structure):
    _fields_ = (
        ("style", wintypes.UINT),
        ("procedure", _Procedure),
        ("extra_bytes", ctypes.c_int * 2),
        ("handles_and_menu", wintypes.HANDLE * 5),
        ("name", wintypes.LPCWSTR),
    )


@contextmanager
def endings_held() -> Iterator[None]:
    """The caller handles SIGTERM. A closed console waits for it 5 s at most."""
    _hidden_window()
    _unfinished.append(work := object())
    try:
        yield
    finally:
        _unfinished.remove(work)


@contextmanager
def recording(reason: str, stop: Callable[[str], None]) -> Iterator[None]:
    """The screen stays on too: Stop is on it, and many laptops go to sleep with their screen."""
    _kernel.SetProcessShutdownParameters(FIRST_TO_SHUT_DOWN, 0)  # while its guard is still there
    _kernel.SetThreadExecutionState(wintypes.DWORD(ES_CONTINUOUS | ES_SYSTEM_REQUIRED | ES_DISPLAY_REQUIRED))
    _recordings.append((reason, stop))
    _user.SendMessageW(_hidden_window(), WM_APP, 0, 0)
    try:
        yield
    finally:
        _recordings.remove((reason, stop))
        _user.PostMessageW(_hidden_window(), WM_APP, 0, 0)  # in a shutdown, that window waits for this thread
        _kernel.SetThreadExecutionState(wintypes.DWORD(ES_CONTINUOUS))


def seconds_awake() -> float:
    ticks = ctypes.c_ulonglong()
    _kernel.QueryUnbiasedInterruptTime(ctypes.byref(ticks))
    return ticks.value * 1e-7


def show_error(text: str) -> None:
    """For a program that has no console, and whose own windows have gone or never came."""
    _user.MessageBoxW(None, text, "slurrydaq", MB_ICONERROR)


def _finish() -> None:
    if _unfinished:
        _thread.interrupt_main(signal.SIGTERM)
    while _unfinished:
        time.sleep(0.02)


def _stop_pumps(why: str) -> None:
    for _, stop in list(_recordings):
        stop(why)


@ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
def _console_event(event: int) -> bool:
    if event >= CTRL_CLOSE_EVENT:
        _finish()
    return False


@_Procedure
def _message(window: int, message: int, first: int, second: int) -> int:
    if message == WM_QUERYENDSESSION:
        # Even if it is called off: meanwhile Windows covers the whole screen, and Stop with it.
        _stop_pumps(f"Windows began to {'log off' if second & ENDSESSION_LOGOFF else 'shut down'}.")
        for_an_update = second & (ENDSESSION_CLOSEAPP | ENDSESSION_CRITICAL) == ENDSESSION_CLOSEAPP
        return not (for_an_update and _recordings)
    if message == WM_CLOSE or (message == WM_ENDSESSION and first):
        _finish()
    elif message == WM_POWERBROADCAST and first == PBT_APMSUSPEND:
        _stop_pumps("The computer was going to sleep.")
    elif message == WM_APP and _recordings:  # only the window's own thread may give the reason
        _user.ShutdownBlockReasonCreate(wintypes.HWND(window), _recordings[-1][0])
    elif message == WM_APP:
        _user.ShutdownBlockReasonDestroy(wintypes.HWND(window))
    else:
        return _user.DefWindowProcW(window, message, first, second)
    return 0


@cache
def _hidden_window() -> int | None:
    made: list[int | None] = []
    ready = threading.Event()

    def serve() -> None:
        _user.RegisterClassW(ctypes.byref(_WindowClass(procedure=_message, name=WINDOW_CLASS)))
        window = _user.CreateWindowExW(0, WINDOW_CLASS, "slurrydaq", 0, 0, 0, 0, 0, None, None, None, None)
        if not window:
            logging.getLogger(__name__).warning(
                "A shutdown will not be noticed: %s", ctypes.FormatError(ctypes.get_last_error())
            )
        made.append(window)
        ready.set()
        _user.RegisterSuspendResumeNotification(wintypes.HWND(window), 0)  # or Modern Standby says nothing
        message = ctypes.byref(wintypes.MSG())
        while window and _user.GetMessageW(message, None, 0, 0) > 0:
            _user.DispatchMessageW(message)

    _kernel.SetConsoleCtrlHandler(_console_event, True)
    threading.Thread(target=serve, name="Windows' endings", daemon=True).start()
    ready.wait()
    return made[0]
