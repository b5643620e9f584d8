"""Stores uploaded files in a private folder under random names. A file's own name is used only as a label."""

import secrets
from collections.abc import AsyncIterable
from dataclasses import dataclass
from pathlib import Path

from shelflist.model.writing import naming_failures, temporary_folder_name

_LONGEST_NAME = 255


@dataclass(frozen=True)
class File:
    name: str
    """This is the name that the user knows the file by. It is shown to her, and never used as a path."""
    path: Path
    size: int
    is_example: bool = False

    @classmethod
    def of_example(cls, name: str) -> "File":
        path = (Path(__file__).parent / "example" / name).resolve()
        return cls(name, path, path.stat().st_size, is_example=True)

    @property
    def as_argument(self) -> str:
        """The file's name for use in a displayed command line.

        A bundled example file gets its path. An upload gets its bare name, since browsers do not reveal its folder.
        """
        if not self.is_example:
            return self.name
        return str(self.path.relative_to(Path.cwd()) if self.path.is_relative_to(Path.cwd()) else self.path)


class TooLarge(Exception):
    pass


class Uploads:
    def __init__(self, folder: Path, max_bytes: int) -> None:
        self._folder, self.max_bytes = folder, max_bytes
        self.too_large = f"A file may have up to {max_bytes / 2**20:,.0f} MiB. `shelflist ui --max-upload` raises that."

    async def receive(self, name: str, chunks: AsyncIterable[bytes]) -> File:
        """Writes an upload to disk as its chunks arrive. Nothing is kept of a file that is too large or breaks off."""
        path, size = self._folder / f"table-{secrets.token_hex(6)}", 0
        try:
            with naming_failures(temporary_folder_name()), path.open("xb") as file:
                async for chunk in chunks:
                    size += len(chunk)
                    if size > self.max_bytes:
                        raise TooLarge(self.too_large)
                    file.write(chunk)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        return File(name[:_LONGEST_NAME] or "table", path, size)

    def discard(self, file: File) -> None:
        if not file.is_example:
            file.path.unlink(missing_ok=True)
