from gui.kinds.tubes.tools import TubeTools

TOOLS = (TubeTools,)
