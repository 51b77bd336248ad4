"""The command line. It parses and prints; the library does the work."""

from fundsim._cli.commands import main

__all__ = ["main"]
