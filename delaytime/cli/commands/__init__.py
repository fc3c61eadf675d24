"""A module for each command, named after it. Each imports the libraries only when it runs, to keep `--help` quick."""
