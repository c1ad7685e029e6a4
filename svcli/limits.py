"""Limits on input, far above real use. Input past one is refused at once."""

MAX_FILE_BYTES = 256 * 2**20  # a data file, packed or unpacked
MAX_FILE_CELLS = 2**25
MAX_FILE_ROWS = 5_000_000
MAX_FILE_COLUMNS = 200_000
MAX_SPEC_BYTES = 2**20
MAX_YAML_DEPTH = 32
MAX_YAML_NODES = 100_000  # after aliases are expanded
MAX_VARIABLES = 500
MAX_PERIODS = 100_000
MAX_LAGS = 120
MAX_HORIZON = 1_200
MAX_CHAINS = 256
MAX_BLOCKS = 50
