"""Makes users' text safe to show in a terminal, a spreadsheet or a web page."""

import re

_OBEYED = re.compile(
    "["
    "\x00-\x1f\x7f-\x9f"  # Control characters, such as the escape that starts a terminal's commands.
    "\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"  # Changes of direction, which can reorder the figures of a line.
    "\u2028\u2029"  # Unicode's own line and paragraph breaks.
    "\ud800-\udfff"  # Halves of a character, which UTF-8 cannot hold.
    "]"
)
_LAYOUT = "\t\n\r"


def harmless(text: str, *, keep_lines: bool = False) -> str:
    """Spells out the characters that a display would obey instead of showing: an escape becomes `\\x1b`.

    With `keep_lines`, tabs and line breaks stay as they are. That suits a quoted CSV cell, or a whole page of HTML.
    """

    def spelt_out(match: re.Match[str]) -> str:
        return match[0] if keep_lines and match[0] in _LAYOUT else ascii(match[0])[1:-1]

    return _OBEYED.sub(spelt_out, text)


def harmless_json(json_text: str) -> str:
    """Escapes the characters of a JSON text that a display would obey, such as controls. The JSON keeps its meaning."""
    if json_text.isascii() and "\x7f" not in json_text:  # JSON itself escapes the other control characters of ASCII.
        return json_text
    return _OBEYED.sub(lambda match: match[0] if match[0] in _LAYOUT else f"\\u{ord(match[0]):04x}", json_text)
