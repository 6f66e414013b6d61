"""aforo fit"""

import json
import re
from pathlib import Path
from typing import Any

import click

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
# Where the library's request holds what each of these flags gives.
_FLAG_OF_FIELD = {
    "pumping.0.schedule.0.rate": "rate",
    "pumping.0.schedule.1.start": "stop",
    "pumping.0.schedule": "stop",
    "observed.0.distance": "distance",
    "aquifer.thickness": "thickness",
    "aquifer.kind": "kind",
}


class _Amount(click.ParamType):
    """Text with a unit, or a bare number, which the schemas want as a number."""

    name = "quantity"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        try:
            return float(value)
        except ValueError:
            return value


class _WithReadOptions(click.Command):
    """Has a flag for each of the reader's options. They are looked up late: that loads NumPy."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from marshmallow import fields

        from aforo.readers import ReadOptionsSchema

        known = {parameter.name for parameter in self.params}
        for name, field in ReadOptionsSchema().fields.items():
            if name not in known:
                is_flag = isinstance(field, fields.Boolean)
                help_text = field.metadata["description"]
                self.params.append(
                    click.Option([_flag(name)], is_flag=is_flag, default=None, help=help_text)
                )
        return super().parse_args(ctx, args)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _given(options: dict[str, Any], *names: str) -> dict[str, Any]:
    """Takes `names` out of `options`, and returns those that have a value."""
    taken = {name: options.pop(name) for name in names}
    return {name: value for name, value in taken.items() if value is not None}


@click.command(cls=_WithReadOptions)
@click.argument("file", type=_FILE)
@click.option("--rate", type=_Amount(), help="Of pumping, such as '70 m3/h'. A bare number: m3/d.")
@click.option(
    "--distance", type=_Amount(), help="To the pumped well, such as '30 m'. Omit for that well."
)
@click.option("--method", default="auto", show_default=True, help="A model or classical method.")
@click.option("--json", "as_json", is_flag=True, help="Print the fit's result as JSON.")
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="Write an SVG plot.")
@click.option("--stop", type=_Amount(), help="When the pump stopped, such as '14 h'.")
@click.option("--from", type=_Amount(), help="Use no earlier reading, such as '2 min'.")
@click.option("--until", type=_Amount(), help="Use no later reading.")
@click.option("--boundary", type=click.Choice(["no_flow", "constant_head"]))
@click.option("--kind", type=click.Choice(["confined", "leaky", "unconfined", "unknown"]))
@click.option("--thickness", type=_Amount(), help="Of the aquifer.")
@click.option("--radius", type=_Amount(), help="Of the pumped well's screen.")
@click.option("--casing-radius", type=_Amount(), help="Of the pumped well: wellbore storage.")
@click.option("--barometer", type=_FILE, help="A file of air pressures, to compensate with.")
@click.pass_context
def fit(context: click.Context, file: Path, as_json: bool, plot: Path | None, **rest: Any) -> None:
    """Fit one file of readings, with no server.

    The options from --sheet on settle what a file leaves open. Most files need none.
    """
    from aforo.errors import InputError
    from aforo.project import fit_file
    from aforo_cli.printing import describe_fit

    try:
        run = fit_file(
            file,
            **_given(rest, "rate", "distance", "method", "stop"),
            well=_given(rest, "radius", "casing_radius"),
            aquifer=_given(rest, "kind", "thickness"),
            request=_given(rest, "from", "until", "boundary"),
            read=_given(rest, *list(rest)),
        )
    except InputError as error:
        names = {parameter.name for parameter in context.command.params if parameter.name != "file"}
        message = _in_flags(error.message, error.field or "", names)
        raise click.ClickException(message) from None
    if plot:
        try:
            plot.write_bytes(run.file("plot.svg"))
        except OSError as error:
            raise click.FileError(str(plot), error.strerror) from None
    click.echo(json.dumps(run.result, indent=2) if as_json else describe_fit(run.result))


def _in_flags(message: str, field: str, names: set[str]) -> str:
    """The library's message, naming flags where it names fields."""
    for path, name in _FLAG_OF_FIELD.items():
        message = message.replace(f"{path}:", f"{_flag(name)}:")
    message = re.sub(
        r"`(\w+)(?:=([^`]+))?`",
        lambda m: f"{_flag(m[1])} {m[2] or ''}".strip() if m[1] in names else m[0],
        message,
    )
    name = _FLAG_OF_FIELD.get(field, field)
    if name in names and _flag(name) not in message:
        return f"{_flag(name)}: {message.removeprefix(f'{name}: ')}"
    return message
