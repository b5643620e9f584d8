"""The settings and checks that the server and the client share: keepalive, addresses, tokens and TLS files."""

import ipaddress
import re
import ssl
from pathlib import Path
from typing import Literal

from shelflist.model.errors import InvalidInput, shown

SERVICE = "shelflist.v1.ShelfService"
KEEPALIVE_OPTIONS = [
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 9_000),
    ("grpc.http2.ping_timeout_ms", 9_000),  # gRPC waits for this one, a minute by default, whatever the one above says.
    ("grpc.http2.max_pings_without_data", 0),
]
"""The gRPC keepalive options with which a server or a client drops an unresponsive peer within 20 seconds."""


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
        raise InvalidInput.at(setting, "expected one token: printable ASCII characters, with no spaces or line breaks")
    return token


def read_pem(path: str | Path | None, holds: Literal["certificate", "private key"], setting: str) -> bytes | None:
    """Returns a PEM file's bytes, or None if `path` is None.

    Raises InvalidInput, naming the option `setting`, if the file lacks what `holds` says: a "certificate" or a "private
    key". gRPC itself would accept any bytes, and then fail every handshake or trust other certificates instead.
    """
    if path is None:
        return None
    content = Path(path).read_bytes()
    text = content.decode("ascii", "ignore")
    if not (_has_certificate(text) if holds == "certificate" else re.search("-BEGIN [A-Z ]*PRIVATE KEY-", text)):
        raise InvalidInput.at(setting, f"{path} holds no {holds} in PEM form")
    return content


def _has_certificate(text: str) -> bool:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=text)
    except (ssl.SSLError, ValueError):
        return False
    return True
