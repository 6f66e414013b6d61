"""The kinds of analysis. Each is a schema, a way to resolve references and a pure function."""
