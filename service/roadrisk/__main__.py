"""`python -m roadrisk` is the `roadrisk` command."""

from roadrisk.cli.main import main

if __name__ == "__main__":
    main()
