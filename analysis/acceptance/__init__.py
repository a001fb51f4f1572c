"""A pump's acceptance test against its guarantee point, after ISO 9906:2012 and ANSI/HI 14.6."""
