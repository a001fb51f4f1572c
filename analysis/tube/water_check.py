"""The water test of a tube: its roughness, and whether it follows Colebrook-White."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube.friction import colebrook_white, fanning, nikuradse, sand_roughened
from analysis.tube.outliers import far_from_the_rest, outlier_note
from analysis.tube.points import PointArrays, TubePoint

WATER_BAND = 0.05
FULLY_TURBULENT = 4000.0
FULLY_ROUGH = 70.0  # ρV*k/μ
ROUGHEST = 0.1  # k/D
HYDRAULICALLY_SMOOTH = 5.0  # ρV*k/μ


@dataclass(frozen=True)
class WaterCheck:
    points: PointArrays
    density: float  # this and the viscosity are the points' mean
    viscosity: float
    roughness: float
    roughness_uncertainty: float  # 95 %, from the scatter alone
    nikuradse: bool  # the fully rough law was fitted instead of Colebrook-White
    reynolds: Floats
    deviation: Floats  # measured over predicted pressure drop, less 1; NaN for a point left out
    outliers: Flags  # they have a deviation, but no part in the fit
    sand_grain: float | None  # the size, if friction follows Nikuradse's sand-roughened tubes
    notes: list[str]

    @property
    def law(self) -> str:
        return "Nikuradse" if self.nikuradse else "Colebrook-White"

    @property
    def outside_band(self) -> Flags:
        return np.abs(self.deviation) > WATER_BAND

    @property
    def passed(self) -> bool:
        return not self.outside_band.any()

    def wall_stress(self, velocity: Floats, diameter: float) -> Floats:
        """The fitted law."""
        reynolds = self.density * velocity * diameter / self.viscosity
        return _law(reynolds, self.roughness / diameter, self.nikuradse) * self.density * velocity**2 / 2


def check_water(
    points: Sequence[TubePoint], temperature: ArrayLike, *, fully_rough: bool = False
) -> WaterCheck:
    """Fits one roughness to all turbulent points, by least squares on the logarithm of pressure drop.
    There may be a `temperature` for each point."""
    from scipy.optimize import minimize_scalar
    from scipy.special import stdtrit

    from analysis import water

    data = PointArrays(points)
    kelvin = np.broadcast_to(np.asarray(temperature, float), len(points))
    density, viscosity = water.density(kelvin), water.viscosity(kelvin)
    for wrong in kelvin[np.isnan(density)]:
        likely = wrong if 0 < wrong < 100 else 25
        raise AnalysisError(
            f"Water is not liquid at a temperature of {wrong:g} K ({wrong - 273.15:.4g} °C). "
            f"A bare number is in kelvin: for Celsius, write it like '{likely:g} degC'."
        )
    reynolds = density * data.velocity * data.diameter / viscosity
    turbulent = reynolds >= FULLY_TURBULENT
    if not turbulent.any():
        raise AnalysisError(
            "Roughness shows only in turbulent flow, and no point has a Reynolds number above 4000. "
            "Measure at higher flows, or check the units of bore and velocity."
        )
    measured = np.where(turbulent, fanning(data.stress, density, data.velocity), np.nan)
    known = np.where(turbulent, reynolds, np.nan)

    def misfit(roughness: float) -> Floats:
        return np.log(measured / _law(known, roughness / data.diameter, fully_rough))

    def fitted(chosen: Flags) -> float:
        bounds = (np.log(1e-10), np.log(ROUGHEST * data.diameter[chosen].min()))
        best = minimize_scalar(lambda k: np.sum(misfit(np.exp(k))[chosen] ** 2), bounds=bounds)
        return float(np.exp(best.x))

    outliers = far_from_the_rest(lambda chosen: misfit(fitted(chosen)), turbulent, fewest=3)
    used = turbulent & ~outliers
    roughness, count, bore = fitted(used), int(used.sum()), data.diameter[used]
    sensitivity = np.linalg.norm((misfit(roughness + 1e-9) - misfit(roughness))[used]) / 1e-9
    scatter = np.linalg.norm(misfit(roughness)[used]) / np.sqrt(max(count - 1, 1))
    deviation = np.expm1(misfit(roughness))

    notes = data.notes() + outlier_note(data, outliers)
    if (slow := data.usable & ~turbulent).any():
        notes.append(f"Left out as not fully turbulent (Reynolds number below 4000): {data.name(slow)}.")
    if count < 3:
        notes.append("Fewer than three turbulent points are no check of the tube. Measure more flows.")
    if len(np.unique(bore)) > 1:
        notes.append("One roughness is fitted to several bores. Analyse each alone if their walls differ.")
    if roughness < 1e-8:
        notes.append("Friction is no more than a perfectly smooth tube's, so no roughness can be measured.")
    if roughness > 0.99 * ROUGHEST * bore.min():
        notes.append("Friction is more than any wall roughness explains. Check the units and the tappings.")
    wall_reynolds = (np.sqrt(data.stress * density) / viscosity)[used]  # for each metre of roughness
    sand = _sand_grain(measured[used], reynolds[used], wall_reynolds, bore)
    if sand and wall_reynolds.min() * sand < FULLY_ROUGH:
        notes.append(
            "Friction dips at the lower flows, as in a sand-roughened tube, so both laws understate k, "
            f"Colebrook-White the more. Nikuradse's measured curve gives {sand * 1e6:.0f} µm. Use his law "
            "at the highest flows."
        )
    elif fully_rough and wall_reynolds.min() * roughness < FULLY_ROUGH:
        notes.append(
            "The flow is not fully rough. In a commercial pipe Nikuradse's law then overstates k: use "
            "Colebrook-White. In a sand-roughened tube it understates k: keep it, and run faster."
        )
    uncertainty = float(stdtrit(count - 1, 0.975) * scatter / sensitivity)
    return WaterCheck(
        data,
        density[used].mean(),
        viscosity[used].mean(),
        roughness,
        uncertainty,
        fully_rough,
        reynolds,
        deviation,
        outliers,
        sand,
        notes,
    )


def _sand_grain(friction: Floats, reynolds: Floats, wall_reynolds: Floats, bore: Floats) -> float | None:
    """The size of uniform sand that gives this friction, if it fits clearly better than Colebrook-White."""
    if len(friction) < 4:
        return None
    sizes = np.geomspace(1e-6, ROUGHEST * bore.min(), 1500 if len(friction) < 200 else 300)[:, None]
    as_sand = np.sum(np.log(sand_roughened(sizes * wall_reynolds, sizes / bore) / friction) ** 2, axis=1)
    as_drawn = np.sum(np.log(colebrook_white(reynolds, sizes / bore) / friction) ** 2, axis=1)
    size = float(sizes[as_sand.argmin(), 0])
    clear = as_drawn.min() > max(3 * as_sand.min(), len(friction) * 0.005**2)
    return size if clear and size * wall_reynolds.max() > HYDRAULICALLY_SMOOTH else None


def _law(reynolds: Floats, relative_roughness: Floats | float, fully_rough: bool) -> Floats:
    return nikuradse(relative_roughness) if fully_rough else colebrook_white(reynolds, relative_roughness)
