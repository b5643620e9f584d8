"""What the server and the client agree on below the messages."""

import ipaddress

from shelflist.model.errors import InvalidInput, shown

SERVICE = "shelflist.v1.ShelfService"


def split_address(address: str, setting: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or len(port) > 5 or int(port) > 65535:
        raise InvalidInput.at(setting, f"expected HOST:PORT, such as 127.0.0.1:50051, got {shown(address)}")
    return host, int(port)


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def check_token(token: str, setting: str) -> str:
    if not token or not all("!" <= character <= "~" for character in token):
        raise InvalidInput.at(setting, "a token is one or more printable ASCII characters, with no spaces")
    return token
