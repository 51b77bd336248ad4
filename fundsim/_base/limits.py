"""The largest inputs accepted. docs/limits.md publishes them."""

WORKERS = 10**9
HORIZON = 100_000
PATHS = 10**10
RULE_PERIODS = 2_000  # a window, a lag, a benefit period or a warm-up
RULES = 16
PERIODS_PER_YEAR = 366
MONEY = 1e15
HOURS = 1e12
SEQUENCE = 10**6  # amounts, seasons, levels of a stress, or injured lives
GRID_POINTS = 100_000
SCENARIO_BYTES = 2**22

DRAWS = 10**15  # in one call: about a week of one core
TABLE_CELLS = 20_000_000  # horizon times band, or horizon times distinct ages
CLAIM_CELLS = 200_000  # horizon times the cuts in benefits that a policy may make
PILOT_HORIZON = 600  # the shortcut that a pilot fits has a dense covariance too
ECONOMY_HORIZON = 5_000  # an economy makes the covariance dense, so moments cost the square
