"""`python -m hydrosim` is the `hydrosim` command."""

from hydrosim.cli import main

if __name__ == "__main__":
    main()
