"""Archives on their way out: spreadsheets, and reports as PDF or HTML."""
