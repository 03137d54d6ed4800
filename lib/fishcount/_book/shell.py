"""An IPython shell that keeps each cell's outputs, as a kernel would send them to a notebook.

It takes over its process: the streams, the plotting backend and IPython's one shell.
"""

import io
import json
import os
import sys
import tempfile
from base64 import b64encode
from typing import Any

Output = dict[str, Any]

_INLINE = "module://matplotlib_inline.backend_inline"


class _Outputs:
    """Those of the cell that is running."""

    def __init__(self) -> None:
        self.cell: list[Output] = []
        self.displays: dict[str, list[Output]] = {}  # those that may be updated, by their id
        self.clear_before_next = False

    def add(self, kind: str, **fields: Any) -> Output:
        if self.clear_before_next:
            self.cell.clear()
            self.clear_before_next = False
        self.cell.append({"output_type": kind, **fields})
        return self.cell[-1]

    def write(self, name: str, text: str) -> None:
        if self.cell and self.cell[-1].get("name") == name and not self.clear_before_next:
            self.cell[-1]["text"] += text
        else:
            self.add("stream", name=name, text=text)


_OUTPUTS = _Outputs()


class _Stream(io.TextIOBase):
    """Also collects what compiled code and other programs write to the file descriptor."""

    encoding = "UTF-8"

    def __init__(self, name: str, descriptor: int) -> None:
        self.name, self._descriptor = name, descriptor
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        os.dup2(self._file.fileno(), descriptor)

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text)}")
        if text:
            _OUTPUTS.write(self.name, text)
        return len(text)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def collect(self) -> None:
        self._file.seek(0)
        self.write(self._file.read().decode(errors="replace"))
        self._file.seek(0)
        self._file.truncate()


def _bundle(data: Any, metadata: Any) -> Output:
    """A copy in JSON's own types."""
    from jupyter_client.jsonutil import json_default

    data = {k: b64encode(v).decode() if isinstance(v, bytes) else v for k, v in data.items()}
    return json.loads(json.dumps({"data": data, "metadata": metadata or {}}, default=json_default))


def _ipython() -> Any:
    from IPython.core.displayhook import DisplayHook
    from IPython.core.displaypub import DisplayPublisher
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    class Results(DisplayHook):
        def write_output_prompt(self) -> None:
            pass

        def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
            _OUTPUTS.add("execute_result", execution_count=None, **_bundle(format_dict, md_dict))

        def finish_displayhook(self) -> None:
            self._is_active = False

    class Displays(DisplayPublisher):
        def publish(self, data: Any, metadata: Any = None, *_: Any, **options: Any) -> None:
            bundle = _bundle(data, metadata)
            name = (options.get("transient") or {}).get("display_id")
            same = _OUTPUTS.displays.setdefault(name, []) if name else []
            for output in same:
                output.update(bundle)
            if not options.get("update"):
                same.append(_OUTPUTS.add("display_data", **bundle))

        def clear_output(self, wait: bool = False) -> None:
            _OUTPUTS.clear_before_next = wait
            if not wait:
                _OUTPUTS.cell.clear()

    class ZmqFreeShell(InteractiveShell):
        """pandas lays tables out for a notebook if it finds "zmq" in the name of this class."""

        def enable_gui(self, gui: Any = None) -> None:
            pass

        def _showtraceback(self, etype: Any, evalue: Any, stb: Any) -> None:
            _OUTPUTS.add("error", ename=etype.__name__, evalue=str(evalue), traceback=stb)

    return ZmqFreeShell.instance(
        config=Config({"HistoryManager": {"enabled": False}}),
        displayhook_class=Results,
        display_pub_class=Displays,
    )


class Shell:
    def __init__(self) -> None:
        self._streams = _Stream("stdout", 1), _Stream("stderr", 2)
        sys.stdout, sys.stderr = self._streams
        sys.path.insert(0, "")  # a page may import a module that lies beside it
        self._shell = _ipython()
        _as_if_imported_in_a_kernel()

    def run(self, source: str) -> list[Output]:
        _OUTPUTS.cell, _OUTPUTS.clear_before_next = [], False
        outcome = self._shell.run_cell(source, store_history=True)
        error = outcome.error_before_exec or outcome.error_in_exec
        if error and not any(output["output_type"] == "error" for output in _OUTPUTS.cell):
            _OUTPUTS.add("error", ename=type(error).__name__, evalue=str(error), traceback=[])
        for stream in self._streams:
            stream.collect()
        return _OUTPUTS.cell

    def close(self) -> None:
        """A worker has no orderly exit, so the page's files and temporary folders go now."""
        import gc

        _OUTPUTS.cell = []
        self._shell.reset(new_session=False)
        gc.collect()


def _as_if_imported_in_a_kernel() -> None:
    os.environ["MPLBACKEND"] = _INLINE
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.rcParams["backend"] = _INLINE
    if pandas := sys.modules.get("pandas"):
        pandas.set_option("display.max_columns", 20)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        # After each cell this paints every figure on a canvas that nobody sees.
        pyplot.draw_all = lambda force=False: None  # type: ignore[attr-defined]
