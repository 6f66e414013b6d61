"""A table together with all that bears on how it is read."""

from dataclasses import dataclass, replace

from aforo.errors import InputError
from aforo.readers.account import Account, quoted
from aforo.readers.headings import plain
from aforo.readers.setting import Setting
from aforo.readers.table import Column, Table
from aforo.types import Json


@dataclass(frozen=True)
class Sheet:
    table: Table
    options: Json
    setting: Setting
    account: Account
    of_air: bool = False  # a barometer's, whose "levels" are the air's pressure

    def branch(self) -> "Sheet":
        """The same sheet, for a part that makes choices of its own."""
        return replace(self, account=self.account.branch())

    def quiet(self, **options: str) -> "Sheet":
        """The same sheet, for a look that leaves no record and no warning."""
        return replace(self, options=self.options | options, account=Account())

    def with_role(self, *roles: str | None) -> list[Column]:
        """The columns that have one of these roles and hold any value."""
        columns = self.table.columns
        return [c for c in columns if c.meaning.role in roles and c.cells.content]

    def chosen(self, option: str) -> Column | None:
        """The column that an option names, by its heading, the start of it, or its number."""
        if (wanted := self.options.get(option)) is None:
            return None
        columns, words = self.table.columns, plain(wanted)
        found = (
            [column for column in columns if column.heading == wanted]
            or [column for column in columns if str(column.number) == wanted.strip()]
            or [column for column in columns if words and plain(column.heading) == words]
            or [column for column in columns if plain(column.heading).startswith(f"{words} ")]
        )
        if len(found) != 1:
            raise InputError(
                f"{'Several columns are' if found else 'No column is'} called {wanted[:60]!r}. Set "
                f"`{option}` to a column's number, or to one of {self.headings()}.",
                option,
            )
        return found[0]

    def headings(self) -> str:
        return names_of([c for c in self.table.columns if c.heading or c.cells.filled.any()])


def names_of(columns: list[Column]) -> str:
    return quoted(column.name for column in columns)
