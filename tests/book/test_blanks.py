import os
import subprocess
import sys

NOTEBOOK = """
from IPython.core.interactiveshell import InteractiveShell

shell = InteractiveShell.instance()
shell.run_cell("from fishcount.coursework import Worksheet")
shell.run_cell("work = Worksheet('petersen', variables=globals())")
for cell in ["1", "2", "3", "answer = 2 * ___"]:
    result = shell.run_cell(cell, store_history=True)
assert isinstance(result.error_in_exec, NameError), shell.user_ns["answer"]
"""


def test_an_unfilled_blank_is_an_error_and_not_an_old_output(tmp_path):
    environment = os.environ | {"IPYTHONDIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", NOTEBOOK], env=environment, check=True)
