"""The words that everything uses: sample, point, event, figure, logbook, units, clock."""
