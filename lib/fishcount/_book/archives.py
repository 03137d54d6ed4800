"""The library's wheel, and the zip that a student downloads.

The wheel is packed from the installed library, since a copy of the book has no source to build.
"""

import base64
import hashlib
import io
import zipfile
from collections.abc import Iterator, Mapping
from importlib.metadata import distribution, version
from pathlib import Path

WHEEL = f"fishcount-{version('fishcount')}-py3-none-any.whl"
ZIP = "counting-fish.zip"

_PACKAGE = Path(__file__).resolve().parent.parent
_BUNDLED = ("data", "book", "_config.yml", "_toc.yml", "LICENSE")
_LITTER = {"__pycache__", "_build"}
_READ_ME = """\
COUNTING FISH: THE LESSONS AS NOTEBOOKS

1. Unpack this zip, and keep its files together.
2. Open a notebook in Jupyter or VS Code, with Python 3.11 or later. If you
   have no Jupyter yet, type these lines in a terminal, in this folder:

   On Windows:
       py -m venv fish
       fish\\Scripts\\python -m pip install jupyterlab
       fish\\Scripts\\python -m jupyterlab

   On a Mac or Linux:
       python3 -m venv fish
       fish/bin/python -m pip install jupyterlab
       fish/bin/python -m jupyterlab

3. Run the cells from the top, with Shift+Enter. The first installs the
   library from the .whl file. That needs the internet, once.
4. Put your student number in the second cell. Each exercise has a cell for
   your answer, and one that checks it.
5. To hand in, run all the cells, save, and send the notebook.

The folder "templates" has example sheets for your own data.
"Getting started"{where} explains every step.

The lessons, in order:

{lessons}

The text is under CC BY 4.0, and the code under the MIT licence.
"""


def wheel() -> bytes:
    checkout = _PACKAGE.parent.parent
    is_checkout = (checkout / "pyproject.toml").is_file() and (checkout / "book").is_dir()
    files = {f"fishcount/{name}": content for name, content in _files(_PACKAGE)}
    for part in _BUNDLED if is_checkout else ():
        found = _files(checkout / part, checkout)
        files |= {f"fishcount/_bundled/{name}": content for name, content in found}
    files = dict(sorted(files.items()))
    info = f"fishcount-{version('fishcount')}.dist-info"
    for name in ("METADATA", "WHEEL", "entry_points.txt", "licenses/LICENSE"):
        if text := distribution("fishcount").read_text(name):
            files[f"{info}/{name}"] = text.encode()
    record = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*record, f"{info}/RECORD,,", ""]).encode()
    return _zipped(files)


def student_zip(root: Path, lessons: Mapping[str, bytes], library: bytes, start: str) -> bytes:
    """`start` is the address of "Getting started", if it is known."""
    read_me = _READ_ME.format(
        where=f", at\n{start}," if start else ", on the book's website,",
        lessons="\n".join(f"{n:>4}. {name}" for n, name in enumerate(lessons, start=1)),
    )
    guide = root / "book" / "guide"
    files = {"README.txt": read_me.encode(), **lessons, WHEEL: library}
    files |= _files(guide / "templates", guide)
    return _zipped({f"counting-fish/{name}": content for name, content in files.items()})


def _files(path: Path, base: Path | None = None) -> Iterator[tuple[str, bytes]]:
    for file in [path] if path.is_file() else sorted(path.rglob("*")):
        name = file.relative_to(base or path)
        is_litter = any(part in _LITTER or part.startswith(".") for part in name.parts)
        if file.is_file() and not is_litter:
            yield name.as_posix(), file.read_bytes()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


def _zipped(files: Mapping[str, bytes]) -> bytes:
    """With no dates, so that the same files give the same bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
