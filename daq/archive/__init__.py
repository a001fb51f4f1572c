"""Where a test is kept: a journal while it runs, an HDF5 archive afterwards."""
