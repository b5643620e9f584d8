"""Loads the web page's scripts, styles and icon into a dict, so that a request's path never reaches the file system."""

from functools import cache
from importlib.resources import files

_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_REPORT_STYLES = "page.css", "plan.css", "planogram.css", "single_level.css"


@cache
def assets() -> dict[str, tuple[bytes, str]]:
    """Maps each static file's name to its content and media type.

    The added file `report.css` is the report's style sheets, concatenated.
    """
    found = {
        file.name: (file.read_bytes(), media_type)
        for file in files(__package__).joinpath("static").iterdir()
        if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
    }
    report = b"\n".join(files("shelflist.report").joinpath(name).read_bytes() for name in _REPORT_STYLES)
    return found | {"report.css": (report, "text/css")}
