"""Over real TLS, with a certificate that only the setting makes trusted."""

import datetime
import ipaddress
import os
import ssl
from pathlib import Path

import certifi
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from quorum_review.certificates import VARIABLES, requests_verify
from quorum_review.errors import ServiceError, UsageError
from quorum_review.github.api.address import Address
from quorum_review.github.api.client import Client
from quorum_review.models.sdk.cloud_logins import Login
from support.loopback import Loopback, Response
from support.model_requests import CLAUDE, GPT, request
from support.sealed import sealed

NOTES = '{"notes": []}'
ANSWER = {"content": [{"type": "text", "text": NOTES}], "choices": [{"message": {"content": NOTES}}]}


def self_signed(path):
    """Writes the certificate to `path`, and its key beside it."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string(f"CN={path.stem}"), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    host = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    pem = serialization.Encoding.PEM
    path.write_bytes(builder.add_extension(host, critical=False).sign(key, hashes.SHA256()).public_bytes(pem))
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.with_suffix(".key").write_bytes(private)
    return str(path)


@pytest.fixture
def url(tmp_path):
    """A server whose certificate is company.pem, in an environment with no certificate setting."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(self_signed(tmp_path / "company.pem"), tmp_path / "company.key")
    server = Loopback(lambda sent: Response(200, ANSWER))
    server.socket = context.wrap_socket(server.socket, server_side=True)
    with sealed(tmp_path):
        yield server.url.replace("http:", "https:")
    server.close()


def ask(connect, url, model):
    keys = {"ANTHROPIC_API_KEY": "dummy-key", "OPENAI_API_KEY": "dummy-key"}
    return connect(environ={**keys, "ANTHROPIC_BASE_URL": url, "OPENAI_BASE_URL": url}).ask(request(model))


def read_github(url):
    return Client(Address("acme/shop", url, url)).get("/pulls/1")


@pytest.mark.parametrize("variable", VARIABLES)
@pytest.mark.parametrize("other_is_set", [False, True])
def test_either_setting_serves_github_and_the_models(connect, url, tmp_path, variable, other_is_set):
    if other_is_set:
        os.environ.update(dict.fromkeys(VARIABLES, self_signed(tmp_path / "other.pem")))
    os.environ[variable] = str(tmp_path / "company.pem")
    assert read_github(url) == ANSWER
    assert ask(connect, url, GPT if other_is_set else CLAUDE).value.notes == []


def test_an_untrusted_certificate_names_the_setting(connect, url, tmp_path):
    remedy = "set SSL_CERT_FILE or REQUESTS_CA_BUNDLE"
    assert remedy in ask(connect, url, CLAUDE).message
    with pytest.raises(ServiceError, match=f"certificate is not trusted.*{remedy}"):
        read_github(url)
    os.environ["REQUESTS_CA_BUNDLE"] = self_signed(tmp_path / "other.pem")
    assert "issuer's certificate is in REQUESTS_CA_BUNDLE" in ask(connect, url, GPT).message


@pytest.mark.parametrize(("file", "reason"), [("missing.pem", "No such file"), ("company.key", "no PEM certificate")])
@pytest.mark.parametrize("variable", VARIABLES)
def test_a_bad_file_is_named(connect, url, tmp_path, variable, file, reason):
    os.environ[variable] = str(tmp_path / file)
    for attempt in (requests_verify, lambda: ask(connect, url, CLAUDE)):
        with pytest.raises(UsageError, match=f"{variable}.*{reason}"):
            attempt()


def test_a_cloud_login_trusts_the_setting_and_the_usual_authorities(url, tmp_path):
    os.environ["SSL_CERT_FILE"] = str(tmp_path / "company.pem")
    Login("bedrock", "boto3")
    bundle = Path(os.environ["REQUESTS_CA_BUNDLE"]).read_bytes()
    assert (tmp_path / "company.pem").read_bytes() in bundle and Path(certifi.where()).read_bytes() in bundle
