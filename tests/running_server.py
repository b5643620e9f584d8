"""A real `shelflist-server` on a free loopback port, and the real `shelflist` command."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

import grpc
import psutil

PROGRAMS = Path(sys.executable).parent
ROOT = Path(__file__).parents[1]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("SHELFLIST_")}


def command(*words):
    return [PROGRAMS / "shelflist", *map(str, words)]


def shelflist(*words, stdin=None, env=()):
    environment = ENVIRONMENT | dict(env)
    return subprocess.run(command(*words), input=stdin, capture_output=True, text=True, timeout=120, env=environment)


def resolve_names_to(monkeypatch, addresses):
    """Stands in for a name server. The list may be changed later."""
    usual = socket.getaddrinfo

    def look_up(host, *arguments, **settings):
        if not host.endswith(".test"):
            return usual(host, *arguments, **settings)
        return [found for address in addresses for found in usual(*address.split(":"), **settings)]

    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(socket, "getaddrinfo", look_up)


class Server:
    def __init__(self, *flags, listen="127.0.0.1:0", env=()):
        self._log = tempfile.NamedTemporaryFile("a")  # noqa: SIM115
        words = [PROGRAMS / "shelflist-server", "--listen", listen, "--metrics-listen", "127.0.0.1:0", *map(str, flags)]
        environment = ENVIRONMENT | dict(env)
        self.process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=self._log, text=True, env=environment)
        announcement = self.process.stdout.readline()
        assert announcement, self.log()
        self.address = announcement.split()[-1]
        self.started = next(entry for entry in self.entries() if entry["event"] == "started")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()
        self._log.close()

    def log(self):
        return Path(self._log.name).read_text()

    def entries(self):
        return [json.loads(line) for line in self.log().splitlines()]

    def channel(self):
        return grpc.insecure_channel(self.address, [("grpc.enable_http_proxy", 0)])

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def metric(self, series):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.started['metrics']}/metrics", timeout=10) as response:
            lines = response.read().decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(series))
