"""`python -m deplen`."""

from deplen.cli import main

if __name__ == "__main__":
    main()
