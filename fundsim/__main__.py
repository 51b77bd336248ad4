"""Lets `python -m fundsim` stand for `fundsim`."""

from fundsim._cli import main

if __name__ == "__main__":
    main(prog_name="fundsim")
