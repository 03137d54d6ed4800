import shutil
import subprocess
import sys
from pathlib import Path

KERNEL = "kernelspec: {display_name: Python 3, language: python, name: python3}"
HEADERS = {
    "jupytext_first": f"jupytext: {{formats: 'md:myst'}}\n{KERNEL}",
    "kernel_first": f"{KERNEL}\njupytext: {{formats: 'md:myst'}}",
    "myst_nb": f"file_format: mystnb\n{KERNEL}",
}


def test_nbval_gets_a_page_whatever_its_header(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "conftest.py", tmp_path)
    (tmp_path / "book").mkdir()
    cell = "```{code-cell} ipython3\n1\n```\n"
    for name, header in HEADERS.items():
        (tmp_path / "book" / f"{name}.md").write_text(f"---\n{header}\n---\n\n{cell}")
    (tmp_path / "book" / "prose.md").write_text(f"# Write a cell so\n\n````\n{cell}````\n")
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "--nbval-lax", "book"]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert [line for line in lines if "::" in line] == [f"book/{n}.md::Cell 0" for n in HEADERS]
