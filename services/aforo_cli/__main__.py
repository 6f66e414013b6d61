"""`python -m aforo_cli` is the `aforo` command."""

from aforo_cli.main import main

main(prog_name="aforo")
