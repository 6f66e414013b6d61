"""The `aforo` command. Each subcommand imports what it needs when it runs, so `--help` is quick."""

import os

import click

from aforo_cli import data, fit, keys, processes, reanalyse


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="aforo")
def main() -> None:
    """Aquifer tests and well fields: fits, forecasts, maps and yields.

    Settings are AFORO_* environment variables. With none, all is kept in ./aforo-data.
    """
    # Jobs run side by side, where BLAS's own threads would only get in each other's way.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


for command in (
    fit.fit,
    processes.serve,
    processes.api,
    processes.worker,
    processes.beat,
    reanalyse.reanalyse,
    keys.keys,
    data.migrate,
    data.backup,
    data.restore,
):
    main.add_command(command)
