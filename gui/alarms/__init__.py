"""The standing alarms, the alarm table and the sound."""
