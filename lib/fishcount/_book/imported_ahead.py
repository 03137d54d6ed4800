"""Imported once by the server from which the workers are forked, so that no page pays for it."""

import gc
import sys
from contextlib import suppress
from importlib import import_module

_MODULES = (
    "fishcount",
    "fishcount._book.cli",
    "fishcount._book.page_run",
    "fishcount._book.shell",
    "IPython.core.completerlib",
    "IPython.core.interactiveshell",
    "IPython.core.magics",
    "IPython.core.pylabtools",
    "formulaic",
    "jupytext",
    "matplotlib.backends.backend_agg",
    "matplotlib.pyplot",
    "myst_nb",
    "myst_nb.ext.glue",
    "pandas.io.formats.style",
    "pandas.plotting._matplotlib",
    "PIL.PngImagePlugin",
    "scipy.integrate",
    "scipy.optimize",
    "scipy.stats",
    "threadpoolctl",
)


def _import_all() -> None:
    gc.disable()
    for name in _MODULES:
        with suppress(Exception):  # the page that needs it will fail, and show why
            import_module(name)
    gc.freeze()  # the modules are never garbage, so no worker need search them
    gc.set_threshold(50_000)
    gc.enable()


if "multiprocessing.forkserver" in " ".join(sys.orig_argv):  # pytest imports every module too
    _import_all()
