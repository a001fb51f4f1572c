"""Editing a TOML file's values with its comments left where they were."""

import tomllib
from collections.abc import Iterator
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable, Table, Whitespace

Keys = tuple[str | int, ...]


class Document:
    """tomlkit counts the comments that head a table as the end of the table before it. They are moved
    as tables come and go, so that they stay above what they describe."""

    def __init__(self, text: str) -> None:
        self._root: Any = tomlkit.parse(text)
        self._values: dict[str, Any] | None = None  # until the next edit

    @property
    def text(self) -> str:
        return tomlkit.dumps(self._root)

    def get(self, *keys: str | int) -> Any:
        """A plain value, not to be changed, or None if there is none."""
        if self._values is None:
            self._values = tomllib.loads(self.text)
        return _under(self._values, keys)

    def listed(self, *keys: str) -> list[Any]:
        """Empty unless there is a list."""
        found = self.get(*keys)
        return found if isinstance(found, list) else []

    def tables(self, key: str) -> dict[str, dict[str, Any]]:
        """Those of the form [key.NAME], by name."""
        found = self.get(key)
        named = found if isinstance(found, dict) else {}
        return {name: table for name, table in named.items() if isinstance(table, dict)}

    def put(self, keys: Keys, value: Any) -> None:
        """None removes the key. A new table inside one that has values of its own is written inline,
        and a table of such tables as one dotted key each."""
        *path, key = keys
        parent: Any = self._find(tuple(path))
        if value is None:
            self.remove(keys)
        elif len(keys) == 4 and isinstance(value, dict) and self._takes_dotted_key(keys):
            table = self._find(keys[:2])
            tail = _cut_tail(table)
            table.append(tomlkit.key(map(str, keys[2:])), _inline(value))
            table.value.body.extend(tail)
            self._root = tomlkit.parse(self.text)
        elif not isinstance(parent, dict):
            self.put(tuple(path), {key: value})
        elif isinstance(parent, InlineTable) and key not in parent:  # tomlkit would add it with no space
            self.put(tuple(path), parent.unwrap() | {key: value})
        elif isinstance(value, dict) and len(keys) <= 2 and key not in parent:
            self._add_table(parent, key, value)
        else:
            tail = [] if key in parent else _cut_tail(parent)
            parent[key] = _inline(value) if isinstance(value, dict) else value
            if isinstance(parent, Table):
                parent.value.body.extend(tail)
        self._values = None

    def _takes_dotted_key(self, keys: Keys) -> bool:
        table, group = self._find(keys[:2]), self._find(keys[:3])
        if not isinstance(table, Table) or isinstance(group, InlineTable) or self._find(keys) is not None:
            return False
        return group is None or any(
            key and key.key == keys[2] and key.is_dotted() for key, _ in table.value.body
        )

    def remove(self, keys: Keys) -> None:
        if (item := self._find(keys)) is None:
            return
        if before := self._table_before(item):
            heading, tail = _cut_tail(before), _cut_tail(item)
            kept = heading if any(not isinstance(each, Whitespace) for _, each in heading) else []
            before.value.body.extend(kept + tail)
        del self._find(keys[:-1])[keys[-1]]
        self._root, self._values = tomlkit.parse(self.text), None

    def _add_table(self, parent: Any, key: str | int, value: dict[str, Any]) -> None:
        parent[key] = value
        if before := self._table_before(parent[key]):
            tail = _cut_tail(before)
            before.value.body.append((None, tomlkit.nl()))
            parent[key].trivia.indent = ""
            parent[key].value.body.extend(tail)
        self._root = tomlkit.parse(self.text)

    def _find(self, keys: Keys) -> Any:
        return _under(self._root, keys)

    def _table_before(self, item: Any) -> Table | None:
        tables = list(_in_order(self._root))
        return next((tables[at - 1] for at, table in enumerate(tables) if at and table is item), None)


def _under(found: Any, keys: Keys) -> Any:
    for key in keys:
        try:
            found = found[key]
        except (LookupError, TypeError):
            return None
    return found


def _in_order(container: Any) -> Iterator[Table]:
    for _, item in container.body:
        for table in item.body if isinstance(item, AoT) else [item]:
            if isinstance(table, Table):
                if not table.is_super_table():
                    yield table
                yield from _in_order(table.value)


def _cut_tail(table: Any) -> list[Any]:
    """Takes away the blank lines and comments that follow a table's last value."""
    tail: list[Any] = []
    while isinstance(table, Table) and table.value.body and table.value.body[-1][0] is None:
        tail.insert(0, table.value.body.pop())
    return tail


def _inline(values: dict[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update({key: _inline(each) if isinstance(each, dict) else each for key, each in values.items()})
    return table
