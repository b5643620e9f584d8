"""Makes users' text safe to show in a terminal, a spreadsheet or a web page."""

import re

_OBEYED = re.compile(
    "["
    "\x00-\x1f\x7f-\x9f"  # Control characters, such as the escape that starts a terminal's commands.
    "\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"  # Bidirectional controls, which can reorder a line's numbers.
    "\u2028\u2029"  # Unicode's own line and paragraph breaks.
    "\ud800-\udfff"  # Surrogates, which UTF-8 cannot encode.
    "]"
)
_LAYOUT = "\t\n\r"


def harmless(text: str, *, keep_lines: bool = False) -> str:
    """Escapes control characters and others that could manipulate a display. For example, ESC becomes `\\x1b`.

    With `keep_lines`, tabs and line breaks stay as they are. That suits a quoted CSV cell, or a whole page of HTML.
    """

    def spelt_out(match: re.Match[str]) -> str:
        return match[0] if keep_lines and match[0] in _LAYOUT else ascii(match[0])[1:-1]

    return _OBEYED.sub(spelt_out, text)


def harmless_json(json_text: str) -> str:
    """Escapes control characters and others that could manipulate a display. The JSON parses to the same value."""
    if json_text.isascii() and "\x7f" not in json_text:  # JSON itself escapes the other control characters of ASCII.
        return json_text
    return _OBEYED.sub(lambda match: match[0] if match[0] in _LAYOUT else f"\\u{ord(match[0]):04x}", json_text)
