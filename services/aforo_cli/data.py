"""aforo migrate, backup and restore"""

from pathlib import Path

import click

from aforo_cli.opening import data_option, opened, read_settings, require_stored


@click.command()
@data_option
def migrate(data: Path | None) -> None:
    """Create the database, or bring it up to this release."""
    with opened(read_settings(data), upgrade=True):
        click.echo("The database is up to date.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@data_option
def backup(file: Path, data: Path | None) -> None:
    """Copy all that is stored to a new file, while the service runs."""
    from aforo_store.backup import back_up

    settings = read_settings(data)
    require_stored(settings)
    with opened(settings) as database:
        back_up(database, file)
    click.echo(f"Backed up to {file}.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@data_option
def restore(file: Path, data: Path | None) -> None:
    """Fill an empty database from a backup.

    The embedded database, aforo.sqlite, is a backup too: restore it to move to PostgreSQL.
    """
    from aforo_store import backup

    with opened(read_settings(data)) as database:
        backup.restore(file, database)
    click.echo(f"Restored from {file}.")
