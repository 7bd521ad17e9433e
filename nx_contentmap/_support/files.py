"""Writing a file whole, or not at all."""

import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path


def replace_file(path: Path, lines: Iterable[str]) -> None:
    """Write beside the file, and take its place only once all is written."""
    if path.exists() and not path.is_file():  # a pipe or a device must stay one
        with path.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines([f"{line}\n" for line in lines])
        return
    path = path.resolve()
    if not path.parent.is_dir():
        raise FileNotFoundError(
            f"There is no folder {str(path.parent)!r}. Make it first."
        )
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            file.writelines(f"{line}\n" for line in lines)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
