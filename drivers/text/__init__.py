"""Any instrument that gives its readings as lines of text."""
