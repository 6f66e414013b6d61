"""The `aforo` command."""
