"""Whole jobs, from file names to a file, for the command line and for another process."""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from desk.reports.document import Progress, require_suffix
from desk.reports.saving import SUFFIXES, save_report


def write_report(paths: list[Path], out: Path, progress: Progress = lambda share: None) -> list[str]:
    from daq.archive.reading import Archive
    from desk.derating.report import with_studies
    from desk.reports.contents import report_of

    require_suffix(out, "a report", *SUFFIXES)
    studies = [path for path in paths if path.suffix.lower() == ".toml"]
    archives = [Archive(path) for path in dict.fromkeys(paths) if path not in studies]
    return save_report(with_studies(report_of(archives) if archives else None, studies), out, progress)


def write_export(
    path: Path, out: Path, samples: bool, rejected: bool = False, progress: Progress = lambda share: None
) -> list[str]:
    from daq.archive.reading import Archive
    from desk.reports.export import export

    return export(Archive(path), out, samples=samples, rejected=rejected, progress=progress)


def whole(write: str, *arguments: Any, progress: Callable[[float], None]) -> list[str]:
    """`write` is "module:function", so that the window need not load what draws."""
    function = resolve_name(write)
    progress(0.5)
    return function(*arguments) or []
