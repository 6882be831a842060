"""`python -m deplen`."""

from deplen.cli import main_in_own_process

if __name__ == "__main__":
    main_in_own_process()
