"""Query probabilities on Spark DataFrames. Each row is a cube: the events that have to hold for it to exist.

    events = event("sighting", "id", "p"), ~event("alibi", "drone", "q")
    probabilities(rows, ["site"], *events)       # a DataFrame, with a row for each site
    sketch(rows, *events).estimate()             # one probability for all rows, however many

Events are named as in SQL. No row goes to the driver, and no result depends on how the rows are partitioned or on
tasks being run again. The executors need dnfcount and pyarrow.
"""
from __future__ import annotations

import dataclasses
import sys
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias, Unpack

import pyarrow
from pyspark.sql import Column, DataFrame, functions, types

import dnfcount
from dnfcount import Result, Sketch, _core, _keys
from dnfcount._types import Options

__all__ = ["Event", "choice", "event", "probabilities", "sketch"]

Batches = Iterator[pyarrow.RecordBatch]
Columns: TypeAlias = str | Column | Sequence[str | Column]
# For each event: its relation, the number of columns of its key and of its alternative, and whether it is negated.
EventShapes = list[tuple[str, int, int, bool]]

KEY_TYPES = (
    *(types.NumericType, types.BooleanType, types.StringType, types.BinaryType),
    *(types.DateType, types.TimestampType, types.TimestampNTZType, types.DayTimeIntervalType),
)
RESULT = types.StructType(
    [
        *(types.StructField(name, types.DoubleType()) for name in ("probability", "lower", "upper")),
        types.StructField("exact", types.BooleanType()),
    ]
)
# The partitions' sketches are merged into this many on the executors, and those on the driver.
LAST_SKETCHES = 8


@dataclasses.dataclass(frozen=True, eq=False)
class Event:
    """An event of each row, as event() or choice() gives it. ~ negates it."""

    relation: str
    key: list[Column]
    alternative: list[Column]
    p: Column
    negated: bool = False

    def __invert__(self) -> Event:
        return dataclasses.replace(self, negated=not self.negated)


def _listed(columns: Columns) -> list[Column]:
    named = [columns] if isinstance(columns, (str, Column)) else columns
    return [functions.col(column) if isinstance(column, str) else column for column in named]


def event(relation: str, key: Columns, p: str | Column | float) -> Event:
    """That this tuple exists. Equal relation and key mean the same event, and others are independent.

    A key is one or more columns of numbers, booleans, strings, bytes, dates, timestamps or day-time intervals. One
    that is all null cannot exist, and one that is partly null is an error.
    """
    if not _listed(key):
        raise ValueError("a key needs a column")
    return Event(relation, _listed(key), [], functions.col(p) if isinstance(p, str) else functions.lit(p))


def choice(relation: str, key: Columns, alternative: Columns, p: str | Column | float) -> Event:
    """That this key takes this alternative. A key's alternatives exclude each other. A sketch cannot take one."""
    if not _listed(alternative):
        raise ValueError("an alternative needs a column")
    return dataclasses.replace(event(relation, key, p), alternative=_listed(alternative))


def _key_column(rows: DataFrame, column: Column) -> Column:
    field = rows.select(column).schema[0]
    # As in PostgreSQL, the blanks at the end of a char(n) are only padding.
    if field.metadata.get("__CHAR_VARCHAR_TYPE_STRING", "").startswith("char"):
        return functions.rtrim(column)
    if not isinstance(field.dataType, KEY_TYPES):
        raise TypeError(f"the key {field.name} is a {field.dataType.simpleString()}; cast it to a string or an integer")
    return column


def _flattened(rows: DataFrame, events: Sequence[Event]) -> tuple[list[Column], EventShapes]:
    if not events or not all(isinstance(one, Event) for one in events):
        raise TypeError("one or more events are needed, from event() or choice()")
    columns = []
    for one in events:
        columns += [*(_key_column(rows, column) for column in one.key + one.alternative), one.p.cast("double")]
    shapes = [(one.relation, len(one.key), len(one.alternative), one.negated) for one in events]
    return [column.alias(f"c{i}") for i, column in enumerate(columns)], shapes


def _values(array: pyarrow.Array) -> list[Any]:
    kind = array.type
    if not pyarrow.types.is_temporal(kind):
        # NumPy is much the faster way to a list, but it would turn integers among nulls into floats.
        values: list[Any] = array.to_pylist() if array.null_count else array.to_numpy(zero_copy_only=False).tolist()
        return values
    # Times are read as numbers, of days or else of microseconds, since Python's years end at 1 and 9999.
    in_days = pyarrow.types.is_date(kind)
    time = _keys.SPAN if pyarrow.types.is_duration(kind) else _keys.DATE if in_days or not kind.tz else _keys.INSTANT
    coded = array.view(f"int{kind.bit_width}").dictionary_encode(null_encoding="encode")
    keys = [
        None if ticks is None else _core.Key.time(time, ticks, 0) if in_days else _core.Key.time(time, 0, ticks)
        for ticks in _values(coded.dictionary)
    ]
    return [keys[index] for index in _values(coded.indices)]


def _table(arrays: Sequence[pyarrow.Array], shapes: EventShapes) -> list[Any]:
    lists = map(_values, arrays)

    def take(width: int) -> list[Any] | None:
        parts = [next(lists) for _ in range(width)]
        if width <= 1:
            return parts[0] if parts else None
        return [None if key.count(None) == width else key for key in zip(*parts)]

    table = []
    for relation, key_width, alternative_width, negated in shapes:
        keys, alternatives = take(key_width), take(alternative_width)
        table.append((relation, keys, next(lists), alternatives, negated))
    return table


def _for_executors(options: Options) -> Any:
    """Spark runs a task on each core. Wrong options are refused here, and not in every task."""
    chosen: Any = {"threads": 1, **options, "progress": False}
    dnfcount.count([], **chosen)
    return chosen


def _doubles(result: Result) -> tuple[float | None, float, float, bool]:
    if 0 < result.count < sys.float_info.min:
        raise dnfcount.LimitError(f"the probability {result:.3g} is too small for a double")
    return None if result.epsilon is None else float(result), float(result.lower), float(result.upper), result.exact


def probabilities(rows: DataFrame, by: Columns, *events: Event, **options: Unpack[Options]) -> DataFrame:
    """For each group of rows, the probability that in some row all the events hold.

    The result has the columns `by`, and then probability, lower, upper and exact. Delta holds for each group. One
    group has to fit in an executor's memory; for a larger one, use sketch().
    """
    columns, shapes = _flattened(rows, events)
    settings = _for_executors(options)
    groups = rows.groupBy(*_listed(by)).agg(functions.collect_list(functions.struct(*columns)))
    schema = types.StructType([*groups.schema[:-1], *RESULT])
    names = [f"c{i}" for i in range(len(schema))]

    def count(batches: Batches) -> Batches:
        for batch in batches:
            *keys, lists = batch.columns
            table = _table(lists.flatten().flatten(), shapes)
            found = [_doubles(one) for one in _core.count_groups(table, lists.value_lengths().to_pylist(), settings)]
            figures = (pyarrow.array([one[i] for one in found], "bool" if i == 3 else "double") for i in range(4))
            yield pyarrow.RecordBatch.from_arrays([*keys, *figures], names)

    numbered = types.StructType([types.StructField(name, field.dataType) for name, field in zip(names, schema)])
    return groups.toDF(*names[: len(groups.columns)]).mapInArrow(count, numbered).toDF(*schema.names)


def _as_batch(data: bytes) -> pyarrow.RecordBatch:
    return pyarrow.RecordBatch.from_pydict({"sketch": [data]})


def _merged(batches: Batches) -> Batches:
    parts = (part for batch in batches for part in batch[0].to_pylist())
    for first in parts:
        yield _as_batch(_core.merge_sketches(first, parts))


def sketch(rows: DataFrame, *events: Event, **options: Unpack[Options]) -> Sketch:
    """The sketch of all rows, whose estimate() is the probability that in some row all the events hold.

    Each partition is sketched where it is, in one pass, and only sketches move.
    """
    if any(one.alternative for one in events if isinstance(one, Event)):
        raise ValueError("a sketch takes only independent events, and no choice(); use probabilities()")
    columns, shapes = _flattened(rows, events)
    settings = _for_executors(options)
    empty = dnfcount.sketch([], {}, **settings)

    def summarise(batches: Batches) -> Batches:
        yield _as_batch(_core.sketch_tables((_table(batch.columns, shapes) for batch in batches), settings))

    parts = rows.select(*columns).mapInArrow(summarise, "sketch binary")
    last = parts.repartition(LAST_SKETCHES).mapInArrow(_merged, "sketch binary").collect()
    return empty.merge(*(Sketch(row.sketch) for row in last))
