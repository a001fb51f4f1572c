"""Made-up test sets in the viscometer's eight tubes."""

import numpy as np

from analysis.tube import Rheology, Tube, TubePoint, pressure_gradient
from analysis.tube.turbulent import slatter

TUBES = [
    Tube(name, bore * 1e-3, 2.0, roughness * 1e-6, smooth=roughness < 10)
    for name, bore, roughness in [
        ("5", 5.78, 1.07), ("13", 13.12, 0.87), ("28", 28.34, 5.9), ("46", 46.04, 1.33),
        ("rough 28 fine", 27.03, 136), ("rough 28 coarse", 27.18, 291),
        ("rough 46 fine", 44.73, 42), ("rough 46 coarse", 45.44, 672),
    ]
]  # fmt: skip
# Density, rheology and d85.
FLUIDS = {
    "glycerol": (1090.6, Rheology(0, 0.00274, 1), 0),
    "CMC": (1026.9, Rheology(0, 0.12106, 0.827), 0),
    "thin kaolin": (1080.3, Rheology(5.505, 0.28786, 0.463), 15e-6),
    "thick kaolin": (1177.9, Rheology(35.789, 0.27887, 0.617), 15e-6),
    "tailings": (1801.2, Rheology(4.960, 0.01689, 1.001), 85e-6),
}


def made_set(
    name, seed=0, *, tubes=TUBES, count=20, speeds=(0.02, 12), noise=0.005, model=slatter, bias=None
):
    """Points with noise on both velocity and pressure drop. `bias(tube, direction)` scales the latter."""
    density, fluid, d85 = FLUIDS[name]
    random, points = np.random.default_rng(seed), []
    for tube in tubes:
        velocities = np.geomspace(*speeds, count) * random.uniform(0.9, 1.1, count)
        gradients = pressure_gradient(
            fluid, density, velocities, tube.diameter, max(tube.roughness, d85), model
        )
        for index, (velocity, gradient) in enumerate(zip(velocities, gradients, strict=True)):
            direction = 1 if index % 2 else -1
            drop = gradient * tube.length * (bias(tube, direction) if bias else 1)
            errors = 1 + noise * random.standard_normal(2)
            points.append(TubePoint(tube, velocity * errors[0], drop * errors[1], direction=direction))
    return points


def rheometer_table(folder, stress, *, down=1.0, noise=0.005):
    """A ramp up to 500 1/s and back, on which the stress is `down` times as much."""
    up = np.geomspace(1, 500, 20)
    rate = np.concatenate([up, up[-2::-1]])
    measured = stress(rate) * np.where(np.arange(39) < 20, 1, down)
    measured *= 1 + noise * np.random.default_rng(0).standard_normal(39)
    header, path = "Shear Rate [1/s],Shear Stress [Pa]", folder / "rheometer.csv"
    np.savetxt(
        path, np.transpose([rate, measured]), "%.6g", ",", header=header, comments="", encoding="utf-8"
    )
    return path
