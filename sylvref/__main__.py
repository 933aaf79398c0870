"""Run the command line as ``python -m sylvref``."""

from sylvref._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
