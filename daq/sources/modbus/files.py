"""Drive profiles and meters' register maps: the packaged ones, and the user's own."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel

from daq.errors import InputError
from daq.model.settings import parse_toml, read_text, suggestion, validate
from daq.sources.modbus.register_map import RegisterMap
from daq.system import folders
from drivers.modbus.profile import FORMAT_VERSION, PACKAGED, Profile

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class Shelf(Generic[M]):
    """The files of one kind."""

    noun: str
    model: type[M]
    packaged: Path
    folder: str  # in the user's slurrydaq folder

    def paths(self) -> dict[str, Path]:
        """By name. The user's own take the place of packaged ones."""
        places = (self.packaged, folders.home() / self.folder)
        return {path.stem: path for place in places for path in sorted(place.glob("*.toml"))}

    def titles(self) -> dict[str, str]:
        """What each calls itself. A copy may not have been renamed, so the user's own show their file."""
        titles = {}
        for name, path in sorted(self.paths().items()):
            titles[name] = path.name
            with contextlib.suppress(InputError):
                title = str(parse_toml(read_text(path), str(path)).get("name", name))
                titles[name] = title if path.parent == self.packaged else f"{title} ({path.name})"
        return titles

    def load(self, name: str) -> M:
        """`name` is one of `paths`, or the path of a .toml file."""
        known = self.paths()
        if name not in known and not name.lower().endswith(".toml"):
            raise InputError(f"There is no {self.noun} '{name}'. {suggestion(name, list(known))}")
        path = known.get(name, Path(name))
        table = parse_toml(read_text(path), str(path))
        version = table.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format_version {version}, which needs a newer slurrydaq. Update it."
            )
        return validate(self.model, table, str(path))


PROFILES = Shelf("drive profile", Profile, PACKAGED, "drives")
MAPS = Shelf("register map", RegisterMap, PACKAGED.with_name("meters"), "meters")
