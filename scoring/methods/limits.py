"""The sizes past which input is refused."""

MAX_CHILDREN = 15
MAX_LEVELS = 6
MAX_NODES = 500
MAX_EXPERTS = 200
MAX_UPLOAD_BYTES = 50 * 1024**2
MAX_UNPACKED_BYTES = 500 * 1024**2
MAX_TABLE_ROWS = 1_000_000
# SQLite keeps 15 digits of a decimal, and two of them are fen.
MAX_YUAN = 10**13
