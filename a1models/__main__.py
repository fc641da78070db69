"""`python -m a1models`, which is the same as the `a1models` command."""

from a1models.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
