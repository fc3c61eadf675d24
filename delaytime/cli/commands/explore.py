"""The `explore` command."""

import os
from typing import Annotated

import typer

from delaytime.cli.terminal import guarded, tell

FIRST_SCENARIO = "DELAYTIME_FIRST_SCENARIO"
"""The environment variable through which the page gets the text of its first scenario. It is never given a path."""
_LOOPBACK = "127.0.0.1"
_SETTINGS = {
    "browser.gatherUsageStats": "false",
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "5",
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "global.developmentMode": "false",
    "theme.base": "light",
    "theme.primaryColor": "#0072B2",
}
_START_SECONDS = 2


def explore(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A scenario file, paper:1 to paper:20, or gallery:NAME.")
    ] = "paper:1",
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. The page has no password.")
    ] = _LOOPBACK,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Explore a scenario with sliders, in the browser."""
    with guarded():
        import threading
        import webbrowser
        from importlib.resources import files
        from importlib.util import find_spec

        from delaytime_model.scenarios import load_scenario, source_text
        from delaytime_model.support import checks
        from delaytime_model.support.errors import InputError

        if find_spec("streamlit") is None:
            raise InputError('the explorer needs Streamlit. Install it with: pip install "delaytime[explorer]"')
        if not host.strip():
            raise checks.refuse("--host", host, f"it must be an address, such as {_LOOPBACK}")
        load_scenario(source)  # so that a bad file is refused here
        os.environ[FIRST_SCENARIO] = source_text(source)
        if host not in (_LOOPBACK, "localhost", "::1"):
            tell(f"Warning: anyone who can reach {host} can use the explorer.")
        if browser:
            opener = threading.Timer(_START_SECONDS, webbrowser.open, [f"http://{host}:{port}"])
            opener.daemon = True
            opener.start()
    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit would ask a web service for this machine's address: to print it, and to judge a foreign Origin header.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    settings = {**_SETTINGS, "server.address": host, "browser.serverAddress": host, "server.port": port}
    script = str(files("delaytime.explorer") / "app.py")
    cli.main(["run", script, *(f"--{name}={value}" for name, value in settings.items())], prog_name="streamlit")
