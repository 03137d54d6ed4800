"""Where the book is published, if that is known. Without an address, nothing links to one."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from fishcount._book.contents import settings

HANDOUTS = "_handouts"  # the site's folder
_HANDOUT_BRANCH = "handouts"  # Colab opens only what is in a repository; the workflow fills this


class Published(NamedTuple):
    site: str = ""
    repository: str = ""  # on GitHub, as owner/name
    branch: str = "main"

    def page(self, document: str, anchor: str = "") -> str:
        return self.file(f"{document}.html") + (f"#{quote(anchor)}" if anchor else "")

    def file(self, path: str) -> str:
        return f"{self.site}/{quote(path)}"

    def source(self, path: str) -> str:
        return f"https://github.com/{self.repository}/blob/{quote(f'{self.branch}/{path}')}"

    def colab(self, handout: str) -> str:
        place = f"{self.repository}/blob/{_HANDOUT_BRANCH}/{quote(handout)}"
        return f"https://colab.research.google.com/github/{place}"


def published(root: Path) -> Published:
    repository = os.environ.get("FISHCOUNT_REPOSITORY", "").strip()
    repository = repository.removeprefix("https://github.com/").rstrip("/").removesuffix(".git")
    if repository and not re.fullmatch(r"[\w.-]+/[\w.-]+", repository):
        raise ValueError(f"FISHCOUNT_REPOSITORY={repository!r} is not of the form owner/name")
    site = os.environ.get("FISHCOUNT_SITE") or (settings(root).get("html") or {}).get("baseurl")
    if site and not re.fullmatch(r"https?://[^\s\"'\\()<>]+", site):
        raise ValueError(f"the site's address {site!r} must be a plain one, starting with https://")
    if repository and not site:
        owner, name = repository.split("/")
        host = f"{owner.lower()}.github.io"
        site = f"https://{host}/{'' if name.lower() == host else name}"
    branch = os.environ.get("FISHCOUNT_BRANCH") or "main"
    return Published((site or "").rstrip("/"), repository, branch)
