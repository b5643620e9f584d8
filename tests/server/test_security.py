import datetime
import ipaddress
import subprocess
from dataclasses import fields

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from running_server import ENVIRONMENT, PROGRAMS, ROOT, Server, resolve_names_to, shelflist
from shelflist.client import Client, Tls, Unauthenticated, Unavailable
from shelflist.model import InvalidInput, Query
from shelflist.server.settings import Settings
from slow_link import slow_link
from waiting import wait_until

CALLS = {
    "Solve": lambda client, problem: client.solve(problem),
    "Decide": lambda client, problem: client.decide(problem, 1),
    "Evaluate": lambda client, problem: client.evaluate(problem),
    "Classify": lambda client, problem: client.classify(problem),
    "SolveStream": lambda client, problem: client.solve(problem, on_progress=print),
    "Batch": lambda client, problem: next(client.batch([Query("q", problem)])).result,
}


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """A folder with self-signed certificates for 127.0.0.1, each its own authority."""
    folder, now = tmp_path_factory.mktemp("pem"), datetime.datetime.now(datetime.UTC)
    for owner in ("server", "client", "stranger"):
        key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={owner}")
        day = datetime.timedelta(days=1)
        builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1")), x509.DNSName("a.test")])
        certificate = builder.add_extension(names, False).sign(key, hashes.SHA256())
        (folder / f"{owner}.crt").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        (folder / f"{owner}.key").write_bytes(key.private_bytes(*form))
    (folder / "tokens").write_text("old-secret\n\nnew-secret\n")
    return folder


@pytest.fixture(scope="module")
def guarded(pem):
    tls = "--tls-cert", pem / "server.crt", "--tls-key", pem / "server.key", "--tls-client-ca", pem / "client.crt"
    with Server(*tls, "--token-file", pem / "tokens", "--health-listen", "127.0.0.1:0") as running:
        yield running


def tls(pem, trusts="server", shows="client"):
    return Tls(pem / f"{trusts}.crt", *([pem / f"{shows}.crt", pem / f"{shows}.key"] if shows else []))


@pytest.mark.parametrize("rpc", CALLS)
def test_every_rpc_needs_the_right_token_and_certificates(guarded, pem, drinks, rpc):
    def call(token, tls):
        with Client(guarded.address, token=token, tls=tls, retries=0) as client:
            return CALLS[rpc](client, drinks)

    assert call("old-secret", tls(pem))
    assert call("new-secret", tls(pem))
    for token in (None, "new-secre"):
        with pytest.raises(Unauthenticated):
            call(token, tls(pem))
    for wrong in (None, tls(pem, shows=None), tls(pem, shows="stranger"), tls(pem, trusts="stranger")):
        with pytest.raises(Unavailable):
            call("new-secret", wrong)
    assert "secre" not in guarded.log()


def test_each_address_of_a_name_must_show_a_certificate_for_that_name(guarded, pem, drinks, monkeypatch):
    with slow_link(guarded.address) as second:
        resolve_names_to(monkeypatch, [guarded.address, second])
        with Client("a.test:1", token="new-secret", tls=tls(pem), retries=0) as client:
            assert client.solve(drinks).status == "optimal"
        with Client("b.test:1", token="new-secret", tls=tls(pem), retries=0) as client, pytest.raises(Unavailable):
            client.solve(drinks)


def test_a_failed_handshake_is_logged_as_json(guarded, pem):
    with Client(guarded.address, tls=tls(pem, shows=None), retries=0) as client, pytest.raises(Unavailable):
        client.is_serving()
    wait_until(lambda: any("handshake" in entry.get("message", "").lower() for entry in guarded.entries()))


@pytest.mark.parametrize("content", ["", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"])
@pytest.mark.parametrize("flag", ["--tls-cert", "--tls-key", "--tls-client-ca"])
def test_an_unusable_pem_file_stops_the_server_from_starting(pem, tmp_path, flag, content):
    (tmp_path / "bad.pem").write_text(content)
    files = {"--tls-cert": pem / "server.crt", "--tls-key": pem / "server.key", flag: tmp_path / "bad.pem"}
    words = [PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", *(f"{k}={v}" for k, v in files.items())]
    done = subprocess.run(words, capture_output=True, text=True, timeout=30)
    assert (done.returncode, f"{flag}: {tmp_path / 'bad.pem'} holds no" in done.stderr) == (2, True)


def test_an_empty_authority_file_does_not_make_the_client_trust_others(tmp_path):
    (tmp_path / "ca.pem").touch()
    with pytest.raises(InvalidInput, match="holds no certificate"):
        Client("127.0.0.1:1", tls=Tls(tmp_path / "ca.pem"))


def test_health_needs_no_token_and_its_own_port_serves_nothing_else(guarded, pem, drinks):
    with Client(guarded.address, tls=tls(pem)) as client, Client(guarded.started["health"]) as probe:
        assert client.is_serving()
        assert probe.is_serving()
        with pytest.raises(Exception, match="not found"):
            probe.solve(drinks)


def test_the_cli_connects_with_tls_and_a_token(guarded, pem):
    words = "solve", ROOT / "examples/drinks.json", "--server", guarded.address, "--tls-ca", pem / "server.crt"
    words += "--tls-cert", pem / "client.crt", "--tls-key", pem / "client.key"
    assert shelflist(*words, env={"SHELFLIST_TOKEN": "new-secret"}).returncode == 0
    refused = shelflist(*words)
    assert (refused.returncode, "token" in refused.stderr) == (1, True)


def test_listening_beyond_loopback_takes_protection_or_a_flag():
    def settings(**given):
        return Settings(**dict.fromkeys(field.name for field in fields(Settings)) | {"listen": "0.0.0.0:1"} | given)

    encrypted = {"certificate": b"", "key": b""}
    for too_little in ({}, encrypted, {"tokens": ("secret",)}):
        with pytest.raises(InvalidInput, match="--allow-insecure"):
            settings(**too_little)
    assert settings(allow_insecure=True)
    assert "secret" not in repr(settings(tokens=("secret",), **encrypted))


def test_a_token_does_not_leave_the_machine_unencrypted():
    with pytest.raises(InvalidInput, match="unencrypted"):
        Client("shelflist.invalid:50051", token="secret")


def test_an_empty_token_file_does_not_open_the_server(tmp_path):
    (tmp_path / "tokens").write_text("\n")
    words = [PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", "--token-file", tmp_path / "tokens"]
    assert subprocess.run(words, capture_output=True, timeout=30).returncode == 2


def test_an_empty_token_variable_does_not_open_the_server():
    words, variable = [PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0"], "SHELFLIST_SERVER_TOKEN"
    done = subprocess.run(words, capture_output=True, text=True, timeout=30, env=ENVIRONMENT | {variable: ""})
    assert (done.returncode, variable in done.stderr) == (2, True)


def test_an_empty_variable_for_a_file_counts_as_unset_with_a_warning():
    variables = [f"SHELFLIST_SERVER_{name}" for name in ("TLS_CERT", "TLS_KEY", "TLS_CLIENT_CA", "TOKEN_FILE")]
    with Server(env=dict.fromkeys(variables, "")) as server:
        assert [entry["variable"] for entry in server.entries() if entry["level"] == "warning"] == variables


def test_a_flag_overrides_an_empty_variable_and_the_log_says_what_is_in_force(guarded, pem):
    with Server("--token-file", pem / "tokens", env={"SHELFLIST_SERVER_TOKEN_FILE": ""}) as plain:
        guards = [[each.started[name] for name in ("tls", "mutual_tls", "tokens")] for each in (plain, guarded)]
    assert guards == [[False, False, 2], [True, True, 2]]


def test_tls_mistakes_are_put_in_plain_words(guarded, server, pem):
    for address, wrong, words in [
        (guarded.address, tls(pem, trusts="stranger"), "no trusted authority"),
        (guarded.address, Tls(pem / "server.crt", pem / "client.crt", pem / "stranger.key"), "not that of its"),
        (guarded.address, None, "needs TLS"),
        (server.address, tls(pem), "does not seem to use TLS"),
    ]:
        with Client(address, tls=wrong, retries=0) as client, pytest.raises(Unavailable, match=words):
            client.is_serving()
