"""What a user says of an uncertain table."""
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """A table whose rows may or may not be there.

    `p` is the column with each row's probability, or one probability for all rows. `key` is the column, or the
    columns, that tell rows apart, and rows with different keys are independent. Without a key, all rows are.
    Rows with the same key are there together or not at all, unless they differ in the column or columns
    `alternative`. Then at most one of the key's alternatives is there.
    """

    p: str | float = "p"
    key: str | Sequence[str] = ()
    alternative: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.p, str) and not 0 <= self.p <= 1:
            raise ValueError(f"p is the name of a column, or a probability from 0 to 1, not {self.p!r}")
        if not all(isinstance(column, str) and column for column in self.keys + self.alternatives):
            raise TypeError("key and alternative are names of columns")
        if self.alternatives and not self.keys:
            raise ValueError("alternatives need a key, which says what they are alternatives of")

    @property
    def keys(self) -> list[str]:
        return [self.key] if isinstance(self.key, str) else list(self.key or ())

    @property
    def alternatives(self) -> list[str]:
        return [self.alternative] if isinstance(self.alternative, str) else list(self.alternative or ())
