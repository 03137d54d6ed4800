import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def reference():
    folder = os.environ.get("FISHCOUNT_REFERENCE")
    if not folder:
        pytest.skip("FISHCOUNT_REFERENCE does not name the folder of other packages' results")
    return Path(folder)


@pytest.fixture
def reference_case(reference):
    return lambda name: json.loads((reference / "cases" / f"{name}.json").read_text("utf-8"))


@pytest.fixture
def saved(tmp_path):
    def save(content, name="field.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def book_copy(tmp_path, monkeypatch):
    """A copy of the book as the working directory, for tests that damage it."""
    for folder in ("book", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def edit():
    def replace(path, old, new):
        text = Path(path).read_text("utf-8")
        assert old in text
        Path(path).write_text(text.replace(old, new, 1), "utf-8")

    return replace


@pytest.fixture
def axes():
    import matplotlib.pyplot as plt

    yield plt.subplots()[1]
    plt.close("all")
