import os
from importlib.metadata import version as installed_version

from sphinx_astropy.conf.v1 import *

project = "boxls"
author = "The boxls developers"
copyright = f"2026, {author}"
release = version = installed_version("boxls")

html_title = "boxls"
html_theme_options = {"logotext1": "box", "logotext2": "ls", "logotext3": ":docs"}

automodapi_inheritance_diagram = False
automodsumm_inherited_members = True
plot_formats = [("png", 80)]
plot_html_show_formats = plot_html_show_source_link = False

# Links to other projects need the network, and a failure to reach it would fail the build.
if not os.environ.get("BOXLS_DOCS_ONLINE"):
    intersphinx_mapping = {}
