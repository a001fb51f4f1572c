class CalibrationError(ValueError):
    """A calibration cannot be fitted, read or put in force. The message names the cause and the cure."""
