"""The flags that say how data files are read."""

from argparse import ArgumentParser


def add_reading_flags(inspect: ArgumentParser) -> None:
    inspect.add_argument("files", nargs="+", metavar="FILE")
    inspect.add_argument("--system", action="append", default=[], metavar="COLUMN", help="names the system")
    inspect.add_argument("--replication", metavar="COLUMN", help="numbers the replications")
    inspect.add_argument("--measure", action="append", default=[], metavar="COLUMN", help="is a measure")
    inspect.add_argument("--layout", metavar="L", help="instead of the layout guessed")
    inspect.add_argument("--sheet", help="of a workbook")
    inspect.add_argument(
        "--short-runs", default="keep", metavar="CHOICE", help="keep, or leave-out, runs that end early"
    )
