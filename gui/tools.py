"""Windows that need no test to be open. Each is made from the window that opened it."""

TOOLS = {
    "Set up a rig…": "gui.setup.window:SetupWindow",
    "Lab name and logo…": "gui.start.lab_window:LabWindow",
    "Density by flask…": "gui.calibration.bench_sums:DensityWindow",
    "Tube bore by weighing…": "gui.calibration.bench_sums:BoreWindow",
    "Rheology of a test set…": "gui.kinds.tubes.set_window:TubeSetWindow",
    "Derating study…": "gui.derating.study_window:StudyWindow",
    "Slurry calculator…": "gui.derating.calculator:CalculatorWindow",
}
