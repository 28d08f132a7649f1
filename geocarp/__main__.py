"""`python -m geocarp` is the same as `geocarp`."""

from geocarp.cli.main import run

if __name__ == "__main__":
    run()
