"""What can be a fluid in these rigs."""

from daq import units
from daq.errors import InputError


def check_density(density: float | None) -> None:
    if density is not None and not 300 <= density <= 6000:
        cure = f" For a relative density of {density:g}, write {1000 * density:g} kg/m^3." * (
            0.3 < density < 6
        )
        raise InputError(
            f"{units.show(density, 'kg/m^3')} is not a liquid's density. Water is 998 kg/m³.{cure}"
        )
