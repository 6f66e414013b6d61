"""Field sheets and logger files, to readings. docs/files.md says what is accepted.

A file goes through these, in order:

    formats      bytes to a table (decoding, splitting, batches, workbook, markup, loggers, table)
    parts        the table to each well's rows (headings, columns, owners, stacks), with their
                 times (times, stamps, dates) and levels (levels, numbers, decimals)
    series       the rows onto the test's own time (clocks, zones)
    drawdown     levels to drawdown (static, senses, barometer)

Registries of wells are read by `well_import` and written by `well_export`.
"""

from aforo.readers.observations import Upload, preview, read_observations
from aforo.readers.options import ReadOptionsSchema

__all__ = ["ReadOptionsSchema", "Upload", "preview", "read_observations"]
