"""Progress shows only on a terminal, and Ctrl-C ends the work cleanly."""

import os
import signal
import subprocess
import sys
import time

import pytest

import simulator

LONG_WORK_SECONDS = 0.7  # longer than a command waits before it shows a bar


@pytest.mark.parametrize("force_color", ["", "1"])
def test_nothing_but_the_interrupt_is_printed_to_a_pipe(cli, monkeypatch, force_color):
    def long_work(*_, progress, **__):
        progress(0.1)
        time.sleep(LONG_WORK_SECONDS)
        progress(0.5)
        raise KeyboardInterrupt

    monkeypatch.setenv("FORCE_COLOR", force_color)
    monkeypatch.setattr(simulator, "simulate", long_work)
    result = cli("simulate", "paper:1")
    assert (result.exit_code, result.stdout, result.stderr) == (130, "", "Interrupted.\n")


def read_until(screen, text):
    shown = b""
    while text not in shown:
        more = os.read(screen, 4096)
        assert more, shown
        shown += more
    return shown


def test_a_terminal_shows_a_bar_and_a_clean_interrupt():
    screen, terminal = pytest.importorskip("pty").openpty()
    # The run is long enough to be interrupted, and still ends if no bar ever appears.
    command = [sys.executable, "-m", "delaytime_cli", "simulate", "paper:1", "--engine", "vector", "--cycles", "1e9"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            assert b"Simulating" in read_until(screen, b"%")
            process.send_signal(signal.SIGINT)
            assert b"Traceback" not in read_until(screen, b"Interrupted.")
            assert (process.stdout.read(), process.wait()) == (b"", 130)
        finally:
            process.kill()
            os.close(screen)
