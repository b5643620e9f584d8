"""The scripts, styles and icon. They are listed once, so no request ever names a path."""

from functools import cache
from importlib.resources import files

_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_REPORT_STYLES = "page.css", "plan.css", "planogram.css", "row.css"


@cache
def assets() -> dict[str, tuple[bytes, str]]:
    """Returns the content and the media type of each, by name. `report.css` has the report's own styles."""
    found = {
        file.name: (file.read_bytes(), media_type)
        for file in files(__package__).joinpath("static").iterdir()
        if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
    }
    report = b"\n".join(files("shelflist.report").joinpath(name).read_bytes() for name in _REPORT_STYLES)
    return found | {"report.css": (report, "text/css")}
