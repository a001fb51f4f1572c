"""Watching from elsewhere: the view-only page, MQTT, and the overview of all rigs."""
