import collections
import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest

import fishcount as fc
from fishcount._book import myst
from fishcount._book.cli import main
from fishcount._book.handouts import chapter_pages, handout
from fishcount._book.pages import figure_of, find_page, read_notebook
from fishcount.report._home import home

PAGES = chapter_pages(home())


def sources(text, kind):
    cells = nbformat.reads(text, 4).cells
    return [cell.source for cell in cells if cell.cell_type == kind]


def keep_only(*pages):
    entries = "".join(f"  - file: book/{page}\n" for page in pages)
    Path("_toc.yml").write_text(f"format: jb-book\nroot: book/index\nchapters:\n{entries}")


def directives(page, *names):
    cells = read_notebook(find_page(home(), page)).cells
    texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
    return [block for text in texts for block in myst.blocks(text) if block.name in names]


@pytest.mark.parametrize("page", PAGES)
def test_a_handout_has_no_myst_and_nothing_that_raises(page, any_number):
    text = handout(home(), page, any_number, solutions=True)
    nbformat.validate(json.loads(text))
    prose, code = ("\n".join(sources(text, kind)) for kind in ("markdown", "code"))
    markup = r"\{[a-z:]+\}`|```\{|^:::|^:\w+:|^\(.*\)=|\$\$ *\(\S+\)$|\.md\b|belongs here"
    assert re.findall(markup, prose, re.MULTILINE) == []
    assert re.findall(r"\bglue\b|\bassert\b|close\(\)", code) == []
    cells = read_notebook(find_page(home(), page)).cells
    captions = [cell for cell in cells if "caption" in figure_of(cell)] + directives(page, "figure")
    assert prose.count("**Fig") == len(captions)
    assert prose.count("**Solution**") == len(directives(page, "solution", "solution-start"))
    assert "**Solution**" not in handout(home(), page, any_number)


def test_handouts_have_their_numbers_and_forgive_a_change(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "copy"]) == 0
    monkeypatch.chdir("copy")
    keep_only("first-and-last/molluscs", "first-and-last/tables")
    assert main(["handouts", "../out"]) == 0
    assert "(2 of 2)" in capsys.readouterr().out
    path = tmp_path / "out/first-and-last-molluscs.ipynb"
    text = path.read_text("utf-8")
    prose, code = ("\n".join(sources(text, kind)) for kind in ("markdown", "code"))
    assert re.search(r"using `fossils.estimates`\. It should be 0\.\d\d\.", prose)
    assert "Brownie and Pollock (1984)" in prose
    assert "fossils = " in code
    assert "without the sixth" not in code  # a solution

    replication = path.with_name("first-and-last-tables.ipynb")
    code = "\n".join(sources(replication.read_text("utf-8"), "code"))
    changed = code.replace("fc.RecoveryMatrix(first,", "fc.RecoveryMatrix(first + 5,")
    script = tmp_path / "changed.py"  # too long for a command line on Windows
    script.write_text(f"import matplotlib; matplotlib.use('agg')\n{changed}", "utf-8")
    run = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "As the text says: False" in run.stdout
    assert "recorded as agrees, now differs" in run.stderr

    replication.unlink()
    next(path.parent.glob("fishcount-*.whl")).unlink()
    path.write_text("my answers")
    assert (main(["handouts", "../out"]), main(["new", "../out"])) == (2, 2)
    assert capsys.readouterr().err.count("may hold someone's work") == 2
    assert [p.read_text() for p in path.parent.iterdir()] == ["my answers"]


def test_the_guides_steps_add_a_sixth_paper(tmp_path, monkeypatch, capsys):
    guide = (home() / "book/guide/adding-a-chapter.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    assert main(["new", "my-book"]) == 0
    monkeypatch.chdir("my-book")
    blocks = re.findall(r"(?sm)`([\w/.-]+)`[^`\n]*:\n\n(`{3,4})\w*\n(.*?)^\2$", guide)
    assert len(blocks) == 6
    toc = Path("_toc.yml").read_text("utf-8")
    Path("_toc.yml").write_text(
        toc[: toc.index("  - caption")], "utf-8"
    )  # the other chapters take minutes
    for name, _, content in blocks:
        Path(name).parent.mkdir(exist_ok=True)
        with Path(name).open("a", encoding="utf-8") as file:
            file.write(content)
    assert main(["verify", "pond_2026"]) == 0
    assert re.search(r"pond_2026 +2 +1 +0 +0 +1 ", capsys.readouterr().out)
    Path("book/index.md").write_text("# Mine\n")
    start = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", start, "build", ".", "-W"]
    monkeypatch.setenv("FISHCOUNT_REPOSITORY", "some-one/pond")
    build = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert build.returncode == 0, build.stdout + build.stderr
    assert "without encryption" not in build.stdout + build.stderr
    page = Path("_build/html/book/pond/abundance.html").read_text("utf-8")
    assert "differs" in page
    assert "github.com/some-one/pond/blob/main/book/pond/abundance.md" in page
    assert (
        "colab.research.google.com/github/some-one/pond/blob/handouts/pond-abundance.ipynb" in page
    )
    assert Path("_build/html/_handouts/pond-abundance.ipynb").exists()


@pytest.mark.parametrize(
    "chapter", sorted({page.partition("/")[0] for page in PAGES} - {"primers", "closing"})
)
def test_a_project_is_personal_and_can_be_made_again(chapter):
    def made(*student, **course):
        return repr(
            [
                f(chapter, *student, **course)
                for f in (fc.simulate.project, fc.simulate.project_truth)
            ]
        )

    assert made(20451) == made(" 020451") != made(20452)
    assert made("S12") == made("s12") != made("s12", course="spring")


@pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")
def test_the_projects_checks_hold_for_most_students():
    held = collections.Counter()
    for student in range(60):

        def both(chapter, student=student):
            return fc.simulate.project(chapter, student), fc.simulate.project_truth(
                chapter, student
            )

        data, truth = both("cultus-lake")
        low, high = fc.petersen(**data).interval()
        held["salmon"] += low[1] <= truth["females"] <= high[1]
        data, truth = both("trout")
        fits = [fc.band_recovery(data["tags"], model) for model in ["M1", "M2", "M3"]]
        held["trout"] += fc.compare_models(*fits).index[0] == truth["model"]
        data, truth = both("bluefin")
        low, high = fc.chapman_robson(data["returns"]).interval("survival")
        held["tuna"] += low < truth["survival"] < high
        data, truth = both("first-and-last")
        low, high = fc.jolly_seber(data["seen"]).interval("survival")
        held["pond"] += np.mean((low < truth["survival"]) & (truth["survival"] < high)) > 0.5
        data, truth = both("cohorts")
        ends = [
            fc.separable_vpa(
                data["catch"], natural_mortality=data["natural_mortality"], terminal_effort=effort
            ).by_year()
            for effort in data["effort_range"]
        ]
        held["stock"] += ends[1].abundance[20] < truth["abundance"][20] < ends[0].abundance[20]
    assert len(held) == 5
    assert min(held.values()) >= 45, held
