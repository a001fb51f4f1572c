from daq.tables import read_table


def table_of(folder, content, *columns, name="saved.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, list(columns))
