"""Loads the page's scripts, styles and icon. Requests look them up by name, so none can reach another file."""

from functools import cache
from importlib.resources import files

_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_REPORT_STYLES = "page.css", "plan.css", "planogram.css", "single_level.css"


@cache
def assets() -> dict[str, tuple[bytes, str]]:
    """Returns the content and media type of each static file, by name. `report.css` joins the report's style sheets."""
    found = {
        file.name: (file.read_bytes(), media_type)
        for file in files(__package__).joinpath("static").iterdir()
        if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
    }
    report = b"\n".join(files("shelflist.report").joinpath(name).read_bytes() for name in _REPORT_STYLES)
    return found | {"report.css": (report, "text/css")}
