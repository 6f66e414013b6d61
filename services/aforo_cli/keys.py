"""aforo keys"""

from pathlib import Path

import click

from aforo_cli.opening import data_option, opened, read_settings, require_stored
from aforo_store.settings import ROLES


@click.group()
def keys() -> None:
    """Make, list and revoke API keys."""


@keys.command()
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES), default="reader", show_default=True)
@click.option(
    "--rate-limit",
    type=click.IntRange(0, 10**9),
    help="Requests a minute, 0 for no limit. [default: AFORO_RATE_LIMIT]",
)
@data_option
def create(name: str, role: str, rate_limit: int | None, data: Path | None) -> None:
    """Make a key for NAME, and print it. It cannot be shown again."""
    from aforo_store import keys as stored

    if not (name.isprintable() and 0 < len(name) <= 200):
        raise click.BadParameter("Give 1 to 200 printable characters.", param_hint="NAME")
    with opened(read_settings(data)) as database, database.write() as connection:
        row, secret = stored.create(connection, name, role, rate_limit)
    click.echo(f"The {role} key of {name}, with the id {row.id}:", err=True)
    click.echo(secret)


@keys.command("list")
@data_option
def list_keys(data: Path | None) -> None:
    """List keys, without their secrets."""
    from aforo_store import tables

    settings = read_settings(data)
    require_stored(settings)
    with opened(settings) as database, database.read() as connection:
        for key in connection.execute(tables.keys.select().order_by(tables.keys.c.created_at)):
            state = (
                f"revoked {key.revoked_at:%F}" if key.revoked_at else f"made {key.created_at:%F}"
            )
            click.echo(f"{key.id}  {key.role:6}  {state:18}  {key.name}")


@keys.command()
@click.argument("key_id", metavar="ID")
@data_option
def revoke(key_id: str, data: Path | None) -> None:
    """Revoke the key with this id, at once and for good."""
    from aforo_store import keys as stored

    settings = read_settings(data)
    require_stored(settings)
    with opened(settings) as database, database.write() as connection:
        stored.revoke(connection, key_id)
    click.echo(f"Key {key_id} is revoked.")
