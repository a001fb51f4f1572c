"""The Keysight 34970A, 34972A, DAQ970A and DAQ973A data acquisition units."""
