"""Help > Save a support file."""

from pathlib import Path

from daq.archive.naming import unused
from daq.system import folders
from desk.support_file import suggested_name, write_support_file
from gui import preferences
from gui.window import Window, choose_files
from gui.work import in_background, when_done


def save_support_file(window: Window) -> None:
    def save(paths: list[Path]) -> None:
        out, recent = unused(paths[0]), preferences.recent_rigs()

        def write() -> None:
            write_support_file(out, [*recent, *sorted(folders.folder("rigs").glob("*.toml"))])

        words = (
            f"Saved {out}. Send it with a few words on what went wrong. It holds no passwords or archives."
        )
        window.say("Saving the support file…", "waiting")
        when_done(window, in_background(write), lambda _: window.say(words, "good"))

    start = folders.folder("") / suggested_name()
    choose_files(window, "Save a support file", "Zip (*.zip)", save, mode="save", start=start)
