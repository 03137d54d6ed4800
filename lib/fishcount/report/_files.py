"""The files that a data package names: where they are, their bytes, and their hash."""

import bz2
import gzip
import hashlib
import io
import json
import lzma
import tomllib
import zipfile
from collections.abc import Callable
from copy import deepcopy
from decimal import Decimal
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

_UNPACKERS: dict[str, Callable[[bytes], bytes]] = {
    "gz": gzip.decompress,
    "bz2": bz2.decompress,
    "xz": lzma.decompress,
}
_COMPRESSIONS = (*_UNPACKERS, "zip")
_parsed_toml = lru_cache(maxsize=32)(tomllib.loads)  # by its text, so an edit is seen


class UnreadableError(ValueError):
    """The package may well be valid, but this part of it is out of reach."""


def is_remote(path: str) -> bool:
    return "://" in path


def read_bytes(folder: Path, path: str) -> bytes:
    package = folder / "datapackage.json"
    if is_remote(path):
        raise UnreadableError(
            f"{package} names {path}, and fishcount downloads nothing; "
            f"save that file in {folder} and give its name in place of the address"
        )
    if not (folder / path).is_file():
        raise UnreadableError(f"{package} names {path}, which is missing; put it in {folder}")
    return (folder / path).read_bytes()


def parse_json(content: str | bytes, place: object) -> Any:
    try:
        return json.loads(content, parse_float=Decimal)  # so that 0.0720 keeps its last digit
    except ValueError as error:
        raise ValueError(f"{place} is not valid JSON ({error}); correct it") from None


def descriptor(folder: Path, given: Any) -> dict[str, Any]:
    """A resource, schema or dialect, which may be given as the path of a file."""
    if not isinstance(given, str):
        found, place = given or {}, folder / "datapackage.json"
    elif given.endswith((".yaml", ".yml")) and not is_remote(given):
        raise UnreadableError(f"{folder / given} is YAML; save it as JSON, as the standard asks")
    else:
        found, place = parse_json(read_bytes(folder, given), folder / given), folder / given
    if not isinstance(found, dict):
        raise ValueError(f"{place} has {found!r:.40} where an object in braces belongs; correct it")
    return found


def paths(resource: dict[str, Any]) -> list[str]:
    path = resource.get("path") or resource.get("url") or []
    return [*([path] if isinstance(path, str) else path), *resource.get("extrapaths", [])]


def format_of(resource: dict[str, Any]) -> str:
    """Such as ``csv``, whether the file is compressed or not."""
    name = resource.get("innerpath") or next(iter(paths(resource)), "")
    suffixes = [s[1:] for s in PurePosixPath(name.partition("?")[0].lower()).suffixes]
    media = {"text/csv": "csv", "text/tab-separated-values": "tsv"}.get(
        resource.get("mediatype", "")
    )
    found = [*suffixes, media, str(resource.get("format", "")).lower()]
    return next((f for f in reversed(found) if f and f not in _COMPRESSIONS), "")


def unpacked(folder: Path, resource: dict[str, Any], path: str) -> bytes:
    content = read_bytes(folder, path)
    compression = resource.get("compression") or path.rpartition(".")[2].lower()
    try:
        if compression == "zip":
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return archive.read(resource.get("innerpath") or archive.namelist()[0])
        return _UNPACKERS[compression](content) if compression in _UNPACKERS else content
    except (OSError, EOFError, LookupError, zipfile.BadZipFile, lzma.LZMAError) as error:
        raise ValueError(f"{folder / path} cannot be unpacked ({error}); replace it") from None


def joined(parts: list[bytes]) -> bytes:
    """The parts of one text file. Each may repeat the first line."""
    header = parts[0].splitlines(keepends=True)[:1]
    return b"".join([parts[0], *(part.removeprefix(b"".join(header)) for part in parts[1:])])


def changed_hash(folder: Path, resource: dict[str, Any]) -> str:
    """The hash that the files now have, if it is not the recorded one."""
    prefix, colon, recorded = str(resource.get("hash") or "").rpartition(":")
    spellings = (prefix.lower().replace("-", to) for to in ("", "_")) if colon else ["md5"]
    algorithm = next((name for name in spellings if name in hashlib.algorithms_available), None)
    names = paths(resource)
    if not (recorded and algorithm and names) or any(map(is_remote, names)):
        return ""

    def digest(content: bytes) -> str:
        hashed: Any = hashlib.new(algorithm, content, usedforsecurity=False)
        return hashed.hexdigest() if hashed.digest_size else hashed.hexdigest(len(recorded) // 2)

    parts = [read_bytes(folder, name) for name in names]
    versions = [b"".join(parts), joined(parts)]
    if format_of(resource) != "xlsx" and parts[0] == unpacked(folder, resource, names[0]):
        # Git may have changed the ends of the lines, either way.
        unix = [version.replace(b"\r\n", b"\n") for version in versions]
        versions = [*unix, *versions, *(version.replace(b"\n", b"\r\n") for version in unix)]
    digests = [digest(version) for version in versions]
    return "" if recorded.lower() in digests else f"{prefix}{colon}{digests[0]}"


def read_toml(path: Path) -> dict[str, Any]:
    """Empty if there is no such file."""
    try:
        return deepcopy(_parsed_toml(path.read_text("utf-8-sig"))) if path.is_file() else {}
    except ValueError as error:
        raise ValueError(f"{path} is not valid TOML in UTF-8 ({error}); correct it") from None
