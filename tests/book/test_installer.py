"""A handout's first cell, with pip played by a stand-in. `.ci/run` tries the real one."""

import importlib.metadata
import subprocess
import zipfile
from io import BytesIO

import pytest

from fishcount._book import archives, handout_cells
from fishcount._book.published import Published, published

SITE = Published("https://example.org/fish")


@pytest.fixture
def install(monkeypatch, tmp_path):
    def run(where, installed=None, status=0):
        def version(name):
            if installed is None:
                raise importlib.metadata.PackageNotFoundError(name)
            return installed

        def pip(command, **options):
            sources.append(command[-1])
            return subprocess.CompletedProcess(command, status, "", "no network")

        sources = []
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(importlib.metadata, "version", version)
        monkeypatch.setattr(subprocess, "run", pip)
        exec(handout_cells.install(where), {})
        return sources

    return run


def test_the_wheel_comes_from_beside_the_notebook_or_else_from_the_site(install, tmp_path):
    assert install(SITE) == [f"https://example.org/fish/_handouts/{archives.WHEEL}"]
    (tmp_path / archives.WHEEL).touch()
    assert install(SITE) == [archives.WHEEL]


@pytest.mark.parametrize(("installed", "calls"), [("0.1.0", 1), ("0.2.0", 0), ("0.10.0", 0)])
def test_only_an_older_library_is_replaced(install, installed, calls):
    assert len(install(SITE, installed)) == calls


def test_a_failure_says_what_to_do(install):
    with pytest.raises(RuntimeError, match="beside this notebook"):
        install(Published())
    with pytest.raises(RuntimeError, match="no network"):
        install(SITE, status=1)


def test_the_wheel_holds_the_library_and_its_tables():
    names = zipfile.ZipFile(BytesIO(archives.wheel())).namelist()
    assert {"fishcount/coursework/gradebook.html", "fishcount/_bundled/_toc.yml"} <= set(names)
    assert [name for name in names if name.endswith(".pyc")] == []


def test_a_repository_that_is_none_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("FISHCOUNT_REPOSITORY", "fish")
    with pytest.raises(ValueError, match="owner/name"):
        published(tmp_path)
