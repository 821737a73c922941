"""The largest input that is accepted. Past these, a solve could exhaust an ordinary machine."""

FILE_BYTES = 50_000_000
TOML_BYTES = 1_000_000
UNPACKED_BYTES = 100_000_000  # of a workbook
NESTING = 32
VALUES = 4_000_000  # in a JSON file, or the cells of a sheet
CELL_TEXT = 25_000_000  # characters of an ODS file, with each repeated cell in full
ACTIVITIES = 50_000
MODES = 50  # of one activity
MILESTONES = 50_000
LINKS = 500_000
RESOURCES = 1_000
CALENDARS = 64
DAYS_OFF = 200_000  # in the spans of one list
PERIODS = 50_000
MONTHS = 1_200  # of a delay
RUNNING_COSTS = 1_000
COST_DELAYS = 24  # different ones; each has its own tables
TABLE_CELLS = 25_000_000  # activities × resources, milestones × periods, resources × periods
VALUE_SHARES = 1_000_000  # pairs of an activity and a line of a schedule of values
MONEY = 1e15
UNITS = 10_000_000  # in hundredths, a capacity fits a 32-bit word
