"""A notebook's figure with sliders carries its own script. On the site, all share one."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishcount.report._explorer import SCRIPT, SCRIPT_TAG

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_OWN_SCRIPT = re.compile(f"{re.escape(SCRIPT_TAG)}.*?</script>", re.DOTALL)


def copy_script(app: Sphinx) -> None:
    if app.builder.format == "html":
        Path(app.outdir, "_static").mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SCRIPT, Path(app.outdir, "_static", SCRIPT.name))


def share_script(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    body, found = _OWN_SCRIPT.subn("", context.get("body", ""))
    if found:
        context["body"] = body
        app.add_js_file(SCRIPT.name, loading_method="defer")
