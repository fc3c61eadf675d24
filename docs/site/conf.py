"""Sphinx's settings. `build.py` gathers the pages, as they lie in the repository, and then runs Sphinx on them."""

import sys
from pathlib import Path

from delaytime import __version__

sys.path.insert(0, str(Path(__file__).parent))

project, release = "delaytime", __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "mathml", "api_pages"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode, nb_execution_raise_on_error, nb_execution_timeout = "force", True, 300
nb_merge_streams = True

default_role = "code"  # docstrings put code in single backticks
smartquotes = False  # and they quote values, and name flags, as they are typed
autodoc_member_order, autodoc_typehints = "bysource", "none"
napoleon_use_ivar = True
add_module_names, toc_object_entries_show_parents = True, "hide"

html_theme, html_title = "furo", f"delaytime {release}"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["static"], ["site.css"]
html_copy_source = html_show_copyright = False
