class AnalysisError(ValueError):
    """The data cannot give the result asked for. The message says why, in a technician's words."""
