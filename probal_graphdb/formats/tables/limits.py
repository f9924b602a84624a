"""How large an input may be. Each limit lies well above real use."""

MAX_BYTES = 512 * 2**20  # of a file or download, after unpacking
MAX_LINES = 20_000_000
MAX_CELLS = 100_000_000
MAX_LINE_LENGTH = 16 * 2**20  # characters in one row of a table
MAX_NAME_LENGTH = 2_000  # four bytes each still fit a Neo4j index key
MAX_NESTING = 100
