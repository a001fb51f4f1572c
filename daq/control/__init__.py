"""Everything that moves the rig or stops it: pump, valve, alarms and test plans."""
