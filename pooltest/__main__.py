"""`python -m pooltest` is the `pooltest` command."""

from pooltest.cli.app import main

if __name__ == "__main__":
    main()
