"""Run the `certkit` command as `python -m certkit`."""

from certkit.cli import main

if __name__ == "__main__":
    main()
