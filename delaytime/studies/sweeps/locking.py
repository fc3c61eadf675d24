"""Hold a file for one writer at a time."""

import os
import sys
from io import FileIO
from pathlib import Path

from delaytime_model.support.errors import InputError


def open_locked(path: Path) -> FileIO:
    """Open the file, creating it if need be, and lock it until it is closed."""
    while True:
        file = FileIO(os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666), "r+")
        if not _lock(file):
            file.close()
            raise InputError(f"{path} is being written by another sweep.")
        # The last holder may have replaced or removed the file between our opening and our locking it.
        if path.exists() and os.path.samestat(os.fstat(file.fileno()), path.stat()):
            return file
        file.close()


def _lock(file: FileIO) -> bool:
    """Try to lock the file. Return False if another process holds the lock."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # this file system has no locks
    return True
