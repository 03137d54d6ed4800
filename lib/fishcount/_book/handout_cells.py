"""The cells that a handout has and its page has not."""

from importlib.metadata import version

from fishcount._book.archives import WHEEL
from fishcount._book.published import HANDOUTS, Published

GETTING_STARTED = "book/guide/getting-started"

_PREFACE = """\
*From {book} (text CC BY 4.0, code MIT).*

Run the cells in order, with Shift+Enter, and change whatever you like. The first one installs the \
`fishcount` library if you lack it. A folded cell draws a figure or a table: run it, but you need \
not read it. The numbers in the text are those of the unchanged code.{more}"""

_INSTALL = """\
# @title Run this first. It installs fishcount, unless you have it.
def install(wheel, site):
    import importlib, importlib.metadata, os, re, subprocess, sys
    from site import addsitedir, getusersitepackages

    try:
        found = re.findall(r"\\d+", importlib.metadata.version("fishcount"))
        if [int(part) for part in found] >= {wanted}:
            return
    except importlib.metadata.PackageNotFoundError:
        pass
    if sys.version_info < (3, 11):
        raise RuntimeError("This notebook needs Python 3.11 or later.")
    if not os.path.exists(wheel) and not site:
        raise RuntimeError(
            f"Put {{wheel}} beside this notebook, and run this cell again. "
            "It is in the zip on the book's page 'Getting started'."
        )
    print("Installing fishcount. This can take a few minutes.")
    source = wheel if os.path.exists(wheel) else site + wheel
    command = [sys.executable, "-m", "pip", "install", "-q", source]
    pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if pip.returncode:
        raise RuntimeError(f"pip could not install fishcount:\\n{{pip.stderr}}")
    if sys.prefix == sys.base_prefix:
        addsitedir(getusersitepackages())  # it may not have existed when Python started
    importlib.invalidate_caches()
    print("Restart the kernel now." if "fishcount" in sys.modules else "Done.")


install("{wheel}", site="{site}")"""

_STUDENT = """\
student = "practice"  # put your student number between the quotes
course = ""  # and the course word here, if your instructor has set one

from fishcount.coursework import Worksheet

work = Worksheet("{lesson}", student, course, globals())"""

HAND_IN = """\
## Hand in

Restart the kernel and run all the cells, so that every answer comes from your code as it now \
stands. The last cell records your answers. Then save the notebook, and send in that file."""

RECORD = "work.record()"


def preface(where: Published, document: str, has_guide: bool) -> str:
    book = f"[Counting Fish]({where.page(document)})" if where.site else "Counting Fish"
    more = f" New to notebooks? See [Getting started]({where.page(GETTING_STARTED)})."
    return _PREFACE.format(book=book, more=more if where.site and has_guide else "")


def install(where: Published) -> str:
    wanted = [int(part) for part in version("fishcount").split(".")[:3]]
    site = where.file(f"{HANDOUTS}/") if where.site else ""
    return _INSTALL.format(wanted=wanted, wheel=WHEEL, site=site)


def student(lesson: str) -> str:
    return _STUDENT.format(lesson=lesson)


def check(exercise: str) -> str:
    return f'work.check("{exercise}")'
