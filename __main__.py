"""`python -m genemech` is the `genemech` command."""

from .cli.main import run

if __name__ == "__main__":
    run()
