"""How large a file may be. docs/files.md states the same figures."""

MAX_BYTES = 256 * 2**20
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 50_000_000
MAX_LINE = 2**17  # characters
MAX_UNPACKED_BYTES = 512 * 2**20  # of a workbook
MAX_SHEETS = 200
MAX_SHEET_WELLS = 2000  # named in a sheet of readings
MAX_SHAPES = 5000  # ways of writing the values of one column
MAX_WELLS = 500_000  # in one import

HEAD_ROWS = 2000  # the headings must come within this many rows that hold anything
