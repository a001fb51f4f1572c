"""The one reader of users' tables: text, workbooks, and the files of loggers and oscilloscopes."""

from daq.tables.reader import read_log, read_table
from daq.tables.table import MissingUnitError, Table

__all__ = ["MissingUnitError", "Table", "read_log", "read_table"]
