"""`python -m geocarp` is the same as `geocarp`."""

from geocarp.cli.main import main

if __name__ == "__main__":
    main()
