"""What every command on the database shares: finding it, and saying plainly what is wrong."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from aforo_store.settings import Settings, SetupError

if TYPE_CHECKING:
    from aforo_store.database import Database

data_option = click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    help="The embedded database's folder, unless AFORO_DATABASE_URL is set. [default: aforo-data]",
)


def read_settings(data: Path | None) -> Settings:
    try:
        return Settings.from_environment(data)
    except SetupError as error:
        raise click.ClickException(str(error)) from None


@contextmanager
def opened(settings: Settings, *, upgrade: bool = False) -> Iterator["Database"]:
    """The database, ready for use. One from an older release is refused without `upgrade`."""
    from aforo_store import schema
    from aforo_store.database import Database, is_outage
    from aforo_store.errors import NotFoundError

    try:
        with closing(Database(settings.database_url)) as database:
            (schema.migrate if upgrade else schema.require_current)(database)
            yield database
    except (SetupError, NotFoundError, OSError) as error:
        raise click.ClickException(str(error)) from None
    except Exception as error:
        if not is_outage(error):
            raise
        cause = str(error.__cause__ or error).splitlines()[0]
        raise click.ClickException(f"The database does not answer: {cause}") from None


def require_stored(settings: Settings) -> None:
    """Run in the wrong folder, a command would otherwise succeed on a new, empty database."""
    if settings.embedded_file and not settings.embedded_file.exists():
        raise click.ClickException(
            f"There is no database at {settings.embedded_file}. Name its folder with --data, or "
            "set AFORO_DATABASE_URL. `aforo migrate` starts a new one."
        )
