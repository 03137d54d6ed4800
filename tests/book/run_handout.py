"""Runs a notebook's cells where there is only the library and IPython: run_handout.py FILE"""

import contextlib
import io
import json
import os
import sys
import warnings
from pathlib import Path

from IPython.display import display

if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    path, variables, printed = Path(sys.argv[1]), {"display": display}, io.StringIO()
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            with contextlib.redirect_stdout(printed), warnings.catch_warnings(record=True) as seen:
                exec("".join(cell["source"]), variables)
            if "matplotlib.pyplot" in sys.modules:  # as a notebook does after each cell
                sys.modules["matplotlib.pyplot"].close("all")
            is_explained = "remove-stderr" in cell["metadata"].get("tags", [])
            if seen and "work" in variables and not is_explained:
                sys.exit(f"{path.name} warns in {cell['id']}, unexplained: {seen[0].message}")
    if "work" in variables and "✓" in printed.getvalue():
        sys.exit(f"{path.name} has an answer that is right before the student gives it")
    with warnings.catch_warnings(record=True, action="always") as departures:
        if "ledger" in variables:
            variables["ledger"].close(strict=False)
    problems = [line for warning in departures for line in str(warning.message).split("\n")[1:]]
    if problems or "As the text says: False" in printed.getvalue():
        print(f"{path.name} runs, but departs from its text or the record: {problems[:2]}")
        sys.exit(3)
    print(f"{path.name} runs")
