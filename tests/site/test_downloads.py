import json
import re
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from fishcount._book.handouts import handout
from fishcount.simulate._studies import STUDIES

ROOT = Path(__file__).parents[2]


def test_getting_started_offers_the_zip(visit):
    page = visit("book/guide/getting-started.html")
    with page.expect_download() as download:
        page.locator("article a[href$='.zip']").first.click()
    names = {Path(name).name for name in zipfile.ZipFile(download.value.path()).namelist()}
    assert {name for name in names if name.endswith(".ipynb")} == {
        f"{lesson.replace('/', '-')}.ipynb" for lesson in STUDIES
    }
    assert {"README.txt", "captures.csv"} <= names
    assert sum(name.endswith(".whl") for name in names) == 1


def test_without_a_repository_there_is_no_dead_button(visit):
    page = visit("book/trout/models.html")
    assert page.locator("a[href*='colab.research'], .btn-source-button").count() == 0


def test_exercises_are_numbered_as_in_the_handout(visit):
    titles = visit("book/trout/models.html").locator(".exercise .caption-number").all_inner_texts()
    assert [title.strip() for title in titles] == [f"Exercise {n}" for n in range(1, 7)]


@pytest.mark.parametrize("lesson", STUDIES)
def test_a_handouts_links_find_their_place_on_the_site(site, monkeypatch, lesson):
    monkeypatch.setenv("FISHCOUNT_SITE", site)
    glued = json.loads(
        (ROOT / f"_build/jupyter_execute/book/{lesson}.glue.json").read_text("utf-8")
    )
    notebook = handout(ROOT, lesson, dict.fromkeys(glued, "1"))
    links = set(re.findall(rf"\]\({site}/([^)#]+)#?([^)]*)\)", notebook))
    assert len(links) > 5
    for path, anchor in links:
        page = (ROOT / "_build/html" / path).read_text("utf-8")
        assert not anchor or path.endswith("api.html") or f'id="{unquote(anchor)}"' in page, anchor
