"""Checks, results, files, figures and workers. Nothing here knows about maintenance."""
