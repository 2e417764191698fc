"""Values in memory, which outlive a branch or a loop, and tables that a loop can index."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from threepoint.tracer.graph import Region, current
from threepoint.tracer.values import Index, Real, Scalar, Vector, index_node, real_node, same, vector


class Address(NamedTuple):
    region: Region
    column: int
    offset: int  # in slots; a node's input adds to it
    stride: int = 1  # in multiples of this


class Table:
    """Rows of cells. Only a lasting table can be read from outside, or in a later call."""

    def __init__(self, rows: int, columns: int = 1, lasting: bool = False, start: int | None = None) -> None:
        """`start` names the slots of another program's lasting table."""
        size = rows * columns
        self.region = current().reserve(size, lasting) if start is None else Region(size, True, start)
        self.columns = columns
        self.constants: dict[int, float] = {}

    @classmethod
    def like(cls, rows: Sequence[Vector], lasting: bool = False) -> "Table":
        """For these rows. A column with one constant all the way down takes no memory traffic."""
        table = cls(len(rows), len(rows[0]), lasting)
        for column, first in enumerate(rows[0]):
            if not isinstance(first, Real) and all(same(row[column], first) for row in rows):
                table.constants[column] = first
        return table

    def __getitem__(self, row: Index | int) -> "Cells":
        return Cells(self, row)


class Cells:
    """One row of a table."""

    def __init__(self, table: Table, row: Index | int) -> None:
        self._table, self._row = table, row

    @property
    def start(self) -> int:
        """The first slot of a lasting table."""
        return self._table.region.start

    def __getitem__(self, column: int) -> Any:
        if column in self._table.constants:
            return self._table.constants[column]
        return Real(self._access("load", column))

    def __setitem__(self, column: int, value: Scalar) -> None:
        if column not in self._table.constants:
            self._access("store", column, real_node(value))

    def get(self) -> Vector:
        return vector(self[column] for column in range(self._table.columns))

    def set(self, values: Any) -> None:
        for column, value in zip(range(self._table.columns), values, strict=True):
            self[column] = value

    def _access(self, operation: str, column: int, *value: Any) -> Any:
        table, row = self._table, self._row
        moving = [(row * table.columns).node] if isinstance(row, Index) else []
        offset = column + (0 if isinstance(row, Index) else row * table.columns)
        address = Address(table.region, column, offset, table.columns)
        return current().append(operation, "real", *value, *moving, detail=address)


def cells(size: int, lasting: bool = False) -> Cells:
    return Table(1, size, lasting)[0]


def kept(values: Vector) -> Cells:
    row = Table.like([values])[0]
    row.set(values)
    return row


class Indices:
    """Whole numbers in memory, which all lanes share. They keep their values from call to call."""

    def __init__(self, size: int = 1) -> None:
        self._address = Address(current().reserve(size, lasting=False), 0, 0)

    def __getitem__(self, position: Index | int) -> Index:
        return Index(current().append("load", "index", index_node(position), detail=self._address))

    def __setitem__(self, position: Index | int, value: Index | int) -> None:
        current().append("store", "index", index_node(value), index_node(position), detail=self._address)


class Shared:
    """Numbers that all lanes share, written from outside, one after another."""

    def __init__(self, size: int) -> None:
        self._address = Address(current().reserve(size, lasting=True), 0, 0)

    def __getitem__(self, position: Index | int) -> Real:
        return Real(current().append("broadcast", "real", index_node(position), detail=self._address))


def real_at(constants: Sequence[float], position: Index) -> Any:
    if len(set(constants)) == 1:
        return float(constants[0])
    return Real(current().pure("look up", "real", position.node, detail=tuple(map(float, constants))))


def index_at(constants: Sequence[int], position: Index) -> Index:
    return Index(current().pure("look up", "index", position.node, detail=tuple(map(int, constants))))
