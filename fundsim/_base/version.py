"""The numbers of the release and of its file formats."""

VERSION = "0.2.0"
SCENARIO_FORMAT = 1
RESULT_FORMAT = 1
