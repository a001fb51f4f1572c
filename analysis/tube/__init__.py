"""Flow in round tubes: friction, rheology, and the analysis of a test set."""

from analysis.tube.advice import Suggestion
from analysis.tube.fitting import MODELS, TITLES, Fit
from analysis.tube.flow_curve import FlowCurve, analyse_set
from analysis.tube.friction import colebrook_white, fanning, nikuradse, pseudo_shear_rate, wall_stress
from analysis.tube.points import Tube, TubePoint
from analysis.tube.rheology import Casson, PseudoBingham, Rheology
from analysis.tube.turbulent import pressure_gradient, turbulent_wall_stress
from analysis.tube.water_check import WATER_BAND, WaterCheck, check_water

__all__ = [
    "MODELS", "TITLES",  "WATER_BAND", "Casson", "Fit",
    "FlowCurve", "PseudoBingham", "Rheology",
    "Suggestion", "Tube", "TubePoint", "WaterCheck", "analyse_set", "check_water", "colebrook_white",
    "fanning", "nikuradse", "pressure_gradient", "pseudo_shear_rate", "turbulent_wall_stress", "wall_stress",
]  # fmt: skip
