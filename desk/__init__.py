"""Work on finished tests: review, import, recomputing, reports, derating and the calculator."""
