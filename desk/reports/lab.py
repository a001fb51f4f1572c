"""The laboratory's name, address and logo, which head every report. They are kept in lab.toml."""

import base64
import io
from pathlib import Path
from typing import Literal

from pydantic import Field

from daq.errors import InputError
from daq.model.settings import Settings, parse_toml, read_text, validate
from daq.system import folders
from daq.system.files import replace_text

LOGO_PIXELS = (900, 300)  # 300 to the inch on paper, and more
LARGEST_PICTURE = 50_000_000  # pixels


class Lab(Settings):
    format_version: Literal[1] = 1
    name: str = Field(default="", max_length=200)
    address: str = Field(default="", max_length=300)
    logo: str = ""  # a PNG file in base64, so that the setting is one file

    @property
    def logo_png(self) -> bytes:
        return base64.b64decode(self.logo)


def lab_file() -> Path:
    return folders.home() / "lab.toml"


def load_lab() -> Lab:
    if not (path := lab_file()).exists():
        return Lab()
    lab = validate(Lab, parse_toml(read_text(path), str(path)), str(path))
    try:
        _ = lab.logo and _as_png(io.BytesIO(lab.logo_png))
    except (OSError, ValueError, SyntaxError):
        raise InputError(
            f"The logo in {path} is damaged. Choose it again under Tools, Lab name and logo."
        ) from None
    return lab


def save_lab(lab: Lab) -> None:
    import tomlkit

    lab_file().parent.mkdir(parents=True, exist_ok=True)
    replace_text(lab_file(), tomlkit.dumps(lab.model_dump()))


def read_logo(path: Path) -> str:
    """A picture file as `Lab.logo` holds it."""
    from PIL.Image import DecompressionBombError

    with path.open("rb") as file:
        try:
            return base64.b64encode(_as_png(io.BytesIO(file.read(100_000_000)))).decode()
        except (OSError, ValueError, SyntaxError, DecompressionBombError):
            raise InputError(
                f"{path.name} cannot be used as a logo. Choose a PNG or JPEG picture of up to 50 megapixels."
            ) from None


def _as_png(file: io.BytesIO) -> bytes:
    from PIL import Image, ImageOps

    with Image.open(file, formats=("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")) as opened:
        if opened.width * opened.height > LARGEST_PICTURE:
            raise ValueError("too large")
        picture = ImageOps.exif_transpose(opened).convert("RGBA")
    picture.thumbnail(LOGO_PIXELS)
    picture.save(png := io.BytesIO(), "PNG")
    return png.getvalue()
