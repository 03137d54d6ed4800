"""A class of sixty hands in the Petersen handout."""

import contextlib
import csv
import io
import json
import re

import pytest

from fishcount._book.cli import main
from fishcount._book.handouts import handout
from fishcount.coursework._submissions import MOST_BYTES
from fishcount.report._home import home

# The students work by formula, so that the key is held to something other than itself.
RIGHT = """
perch_petersen, perch_se, perch_chapman = 750, 125.5, 729.8
handling_deaths, bright_discs = "too high", "Too low"
hungry_bears, late_arrivals = "still right", "too high"
large_females = (2_431 + 1) * (1_026 + 2_062 + 1) / (1_026 + 1) - 1
holds_the_count = True
mean_ratio, mean_chapman = 1_100, 1_000
surer = fc.petersen_design(abundance=20_000, length=10_000, assurance=0.9, marking_cost=2)
to_tag, to_examine = surer.marked, surer.examined
beans = fc.petersen(marked=60, examined=80, recaptured=9)
exact_high, wald_high = beans.interval().high, beans.estimate + 1.96 * beans.se
data = fc.simulate.project("cultus-lake/petersen", student, course=course)
t, n, s, double = (data[key] for key in ["marked", "examined", "recaptured", "double_tagged"])
my_uncorrected = (t + 1) * (n + 1) / (s + 1) - 1
my_retention = 2 * data["both_tags"] / (2 * data["both_tags"] + data["one_tag"])
still_marked = (t - double) * my_retention + double * (1 - (1 - my_retention) ** 2)
my_corrected = my_uncorrected * still_marked / t
"""
WRONG = """
large_females = (2_431 + 1) * (2_062 + 1) / (1_026 + 1) - 1
my_retention = data["both_tags"] / (data["both_tags"] + data["one_tag"])
"""
FORMULA = '=HYPERLINK("x");@SUM(1)\n<script>alert(1)</script> æ'


@pytest.fixture(scope="module")
def blank(any_number):
    return handout(home(), "cultus-lake/petersen", any_number)


def worked(blank, student, code=RIGHT, course="spring", words=""):
    """The notebook as Jupyter saves it, after its top, an added cell and its last have run."""
    notebook = json.loads(blank)
    cells = notebook["cells"]
    top = "".join(cells[2]["source"]).replace('"practice"', repr(str(student)))
    top = top.replace('course = ""', f"course = {course!r}")
    cells.insert(-2, {"cell_type": "code", "source": code, "execution_count": 2, "outputs": []})
    variables = {}
    exec(f"import fishcount as fc\n{top}\n{code}", variables)
    shown = eval("".join(cells[-1]["source"]), variables)
    data = {"text/plain": [repr(shown)], "text/html": [shown._repr_html_()]}
    cells[-1] |= {
        "execution_count": 3,
        "outputs": [{"output_type": "execute_result", "data": data}],
    }
    if words:
        places(cells)[-1]["source"] = words
    return notebook


def places(cells):
    return [cell for cell in cells if "words-" in str(cell.get("metadata"))]


def save(path, notebook):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(notebook), "utf-8")


def marks(folder, *options):
    with contextlib.redirect_stdout(io.StringIO()) as said:
        assert main(["mark", str(folder), *options]) == 0
    with (folder / "gradebook.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}, said.getvalue()


@pytest.fixture(scope="module")
def marked(blank, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    for student in range(1, 51):
        code = RIGHT if student <= 35 else RIGHT + WRONG
        save(
            folder / f"{student}.ipynb", worked(blank, student, code, words=f"Words of {student}.")
        )
    save(folder / "51.ipynb", worked(blank, 51, "", words=FORMULA))
    save(folder / "52.ipynb", worked(blank, 52, course="Spring"))
    save(folder / "53_assignsubmission/work.ipynb", worked(blank, 53))
    (folder / "54.ipynb").write_text(blank, "utf-8")
    (folder / "55.ipynb").write_text(json.dumps(worked(blank, 55))[:-500], "utf-8")
    save(folder / "56.ipynb", worked(blank, 56, words="x" * MOST_BYTES))
    save(folder / "57.ipynb", worked(blank, 57))
    save(folder / "57 again.ipynb", worked(blank, "057", RIGHT + WRONG))
    save(folder / "58.ipynb", worked(blank, "practice"))
    (folder / "59.pdf").write_bytes(b"%PDF")
    trap = worked(blank, 60)
    trap["cells"][2]["source"] = f"open({str(folder / 'ran')!r}, 'w')"
    save(folder / "60.ipynb", trap)
    save(folder / "60 (copy).ipynb", trap)
    save(folder / ".ipynb_checkpoints/1-checkpoint.ipynb", worked(blank, 1, ""))
    return folder, *marks(folder, "--course", "spring")


def scores(row):
    return row["exercises_right"], row["project_right"]


def test_right_work_gets_every_mark(marked):
    _, rows, _ = marked
    for student in range(1, 36):
        row = rows[f"{student}.ipynb"]
        assert scores(row) == (row["exercises_asked"], row["project_asked"]) == ("15", "3")
        assert (row["student"], row["problems"], row["feedback"]) == (str(student), "", "")
        assert (row["words_1"], row["words_7"]) == ("", f"Words of {student}.")
    assert scores(rows["53_assignsubmission/work.ipynb"]) == ("15", "3")


def test_the_usual_mistakes_are_named(marked):
    _, rows, _ = marked
    for row in (rows[f"{student}.ipynb"] for student in range(36, 51)):
        assert (*scores(row), row["exercise_3"]) == ("14", "2", "1")
        assert "the tagged carcasses are left out of `examined`" in row["feedback"]
        assert "you count fish, and not tags" in row["feedback"]
    assert scores(rows["51.ipynb"]) == ("0", "0")


@pytest.mark.parametrize(
    ("file", "problem", "score"),
    [
        ("52.ipynb", "the course word is 'Spring'", ("15", "3")),
        ("54.ipynb", "was not run", ("", "")),
        ("55.ipynb", "damaged", ("", "")),
        ("56.ipynb", "oversized", ("", "")),
        ("57 again.ipynb", "a duplicate with other work, 57.ipynb", ("", "")),
        ("58.ipynb", "no student number", ("15", "3")),
        ("59.pdf", "not a notebook", ("", "")),
        ("60 (copy).ipynb", "a duplicate with the same work", ("15", "3")),
    ],
)
def test_a_faulty_submission_is_named(marked, file, problem, score):
    _, rows, said = marked
    assert problem in rows[file]["problems"]
    assert scores(rows[file]) == score
    assert re.search(f"{re.escape(file)}: .*{problem}", said)


def test_there_is_a_row_a_student_and_no_code_was_run(marked):
    folder, rows, _ = marked
    assert len(rows) == 60
    assert not (folder / "ran").exists()


def test_a_students_text_stays_text(marked):
    folder, rows, _ = marked
    assert rows["51.ipynb"]["words_7"] == "'=HYPERLINK(\"x\");'@SUM(1) <script>alert(1)</script> æ"
    page = (folder / "gradebook.html").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; æ" in page


def test_marking_again_keeps_the_first_gradebook(blank, tmp_path):
    save(tmp_path / "a.ipynb", worked(blank, 1))
    (tmp_path / "gradebook.csv").write_text("my own marks")
    assert main(["mark", str(tmp_path)]) == 0
    assert (tmp_path / "gradebook.csv").read_text() == "my own marks"
    assert len((tmp_path / "gradebook-2.csv").read_text("utf-8").splitlines()) == 2


def test_words_are_found_without_tags_and_in_added_cells(blank, tmp_path):
    notebook = worked(blank, 1)
    cells, place = notebook["cells"], places(notebook["cells"])[1]
    place["source"] = "**Your words on exercise 2** First."
    cells.insert(cells.index(place) + 1, {"cell_type": "markdown", "source": "# Second"})
    for cell in cells:
        cell["metadata"] = {}
    save(tmp_path / "a.ipynb", notebook)
    row = marks(tmp_path)[0]["a.ipynb"]
    assert [row[f"words_{n}"] for n in range(1, 8)] == ["", "First. # Second", *[""] * 5]


def test_a_notebook_may_have_the_line_ends_and_the_mark_of_windows(blank, tmp_path):
    notebook = worked(blank, 1, words="Mine.")
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"]).replace("\n", "\r\n")
    (tmp_path / "a.ipynb").write_text(json.dumps(notebook), "utf-8-sig")
    assert marks(tmp_path)[0]["a.ipynb"]["words_7"] == "Mine."


def test_an_answer_changed_after_the_record_is_noticed(blank, tmp_path):
    notebook = worked(blank, 1)
    notebook["cells"][-3]["execution_count"] = 9
    save(tmp_path / "a.ipynb", notebook)
    assert "out of date" in marks(tmp_path)[0]["a.ipynb"]["problems"]


@pytest.mark.parametrize(
    "change",
    [
        {"answers": []},
        {"student": 5},
        {"student": " "},
        {"lesson": "../elsewhere"},
        {"format": 2},
    ],
)
def test_a_damaged_record_stops_no_other(blank, tmp_path, change):
    notebook = worked(blank, 1)
    save(tmp_path / "good.ipynb", worked(blank, 2))
    data = notebook["cells"][-1]["outputs"][0]["data"]
    opening, brace, record = data["text/plain"][0].partition("{")
    data["text/plain"] = opening + json.dumps(json.loads(brace + record) | change)
    save(tmp_path / "bad.ipynb", notebook)
    rows, _ = marks(tmp_path)
    assert rows["bad.ipynb"]["problems"].startswith("not marked")
    assert scores(rows["good.ipynb"]) == ("15", "3")


def test_an_empty_folder_is_refused(tmp_path, capsys):
    assert main(["mark", str(tmp_path)]) == main(["mark", str(tmp_path / "none")]) == 2
    assert "holds no notebook" in capsys.readouterr().err
