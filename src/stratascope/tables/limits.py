"""How large a table may be. Each limit is well above real use."""

MAX_FILE_BYTES = 200_000_000
MAX_UNZIPPED_BYTES = 400_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 20_000_000
MAX_TITLE_ROWS = 200
# For tables of inputs, as opposed to files of individuals.
MAX_INPUT_ROWS = 100_000
MAX_GROUPS_PER_AXIS = 200
MAX_GROUPS = 10_000
MAX_RELATIVE_RISK = 100
# Characters that are kept of the comments above a table, and of a price's source or note.
MAX_COMMENT = 1_000
MAX_REMARK = 300
