"""How large an input may be. Each limit is well above real use; past it, reading is refused at once."""

LARGEST_FILE_BYTES = 100 * 2**20  # on disk, and again once unpacked
MOST_ROWS = 600_000  # a year of minutes has 527,040
MOST_COLUMNS = 1_000
MOST_CELLS = 20_000_000
MOST_WORKBOOK_CELLS = 1_000_000  # a workbook reads some twenty times slower than text
MOST_HEADER_LINES = 200  # titles and credits above the headings
