"""A page's code for a student: nothing that glues numbers, and nothing that stops the run."""

import ast
from collections.abc import Callable

_ALWAYS_KEPT = ("ledger.check", "ledger.conclude", "ledger.confirm", "fc.use_style")


def _is_call(node: ast.AST, name: str) -> bool:
    call = node.value if isinstance(node, ast.Expr) else None
    return isinstance(call, ast.Call) and ast.unparse(call.func) == name


def _rewritten(source: str, replacement: Callable[[ast.stmt], str | None]) -> str:
    """Replaces whole statements by their lines, so that the rest keeps its comments."""
    lines = source.split("\n")
    statements = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.stmt)]
    for node in sorted(statements, key=lambda node: -node.lineno):
        if (new := replacement(node)) is not None:
            kept = [" " * node.col_offset + (new or "pass")] if new or node.col_offset else []
            lines[node.lineno - 1 : node.end_lineno] = kept
    return "\n".join(lines).strip()


def forgiving(source: str, reports: bool = True) -> str:
    """An assertion reports its outcome, or else is left out, and the closing check warns."""

    def replacement(node: ast.stmt) -> str | None:
        if isinstance(node, ast.Assert):
            return f'print("As the text says:", bool({ast.unparse(node.test)}))' if reports else ""
        if _is_call(node, "glue"):
            return ""
        if _is_call(node, "ledger.close"):
            return "ledger.close(strict=False)"
        if isinstance(node, ast.ImportFrom) and "glue" in (names := [n.name for n in node.names]):
            names.remove("glue")
            return f"from {node.module} import {', '.join(names)}" if names else ""
        return None

    try:
        return _rewritten(source, replacement)
    except SyntaxError:  # IPython's own syntax
        return source


def names_read(source: str) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return set()
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}


def names_set(node: ast.AST) -> set[str]:
    if isinstance(node, ast.FunctionDef):
        return {node.name}
    if isinstance(node, ast.Import | ast.ImportFrom):
        return {(name.asname or name.name).partition(".")[0] for name in node.names}
    targets = node.targets if isinstance(node, ast.Assign) else []
    return {n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)}


def _names_changed(node: ast.AST) -> set[str]:
    """Those that a statement sets, or may set in one of its loops or branches."""
    if isinstance(node, ast.AugAssign):
        return names_read(ast.unparse(node.target))
    is_compound = isinstance(node, ast.For | ast.While | ast.If | ast.With | ast.Try)
    inner = (child for child in ast.iter_child_nodes(node) if is_compound)
    return names_set(node).union(*map(_names_changed, inner))


def only_needed(source: str, needed: set[str]) -> str:
    """Of a cell that the site hides, the statements that later cells rest on."""
    needed, kept = set(needed), list[str]()
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # IPython's own syntax
        return source
    for node in reversed(statements):
        if _names_changed(node) & needed or any(_is_call(node, name) for name in _ALWAYS_KEPT):
            kept.insert(0, ast.get_source_segment(source, node) or "")
            needed |= names_read(kept[0])
    return "\n".join(kept)
