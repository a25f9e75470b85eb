"""Nothing here listens or connects: only the settings are worked out."""

import pytest

from tests.support.cluster import make_secrets
from tests.support.processes import server_settings
from tieback.client import BadInputError, Client

PUBLIC = ("--listen", "0.0.0.0:7400")


@pytest.fixture(scope="module")
def flags(tmp_path_factory):
    secrets = make_secrets(tmp_path_factory.mktemp("flags") / "secrets", "localhost", "ann")
    return {
        "tls": [f"--tls-cert={secrets}/gateway.crt", f"--tls-key={secrets}/gateway.key"],
        "tokens": [f"--tokens={secrets}/tokens"],
        "mtls": [f"--mtls-cert={secrets}/inner.crt", f"--mtls-key={secrets}/inner.key"],
        "ca": [f"--mtls-ca={secrets}/inner-ca.crt"],
        "wrong key": [f"--tls-cert={secrets}/gateway.crt", f"--tls-key={secrets}/inner.key"],
        "no ca": [f"--mtls-ca={secrets}/tokens"],
    }


@pytest.mark.parametrize(
    ("service", "given", "cause"),
    [
        ("gateway", [], "--tls-cert, --tls-key and --tokens"),
        ("all", ["tls"], "Give --tokens"),
        ("gateway", ["tokens"], "Give --tls-cert"),
        ("gateway", ["wrong key", "tokens"], "not a certificate and its own key"),
        ("solver", ["tls", "tokens"], "Give --mtls-ca"),
        ("solver", ["mtls"], "all of"),
        ("graph", ["mtls", "no ca"], "holds no certificate"),
    ],
)
def test_a_public_address_needs_every_lock(flags, service, given, cause):
    with pytest.raises(BadInputError, match=cause):
        server_settings(service, *PUBLIC, *(flag for name in given for flag in flags[name]))


def test_with_them_or_an_override_it_is_taken(flags):
    assert server_settings("gateway", *PUBLIC, *flags["tls"], *flags["tokens"])[0].credentials
    assert server_settings("solver", *PUBLIC, *flags["mtls"], *flags["ca"])[0].credentials
    assert server_settings("solver", *PUBLIC, "--insecure")[0].credentials is None
    assert server_settings("solver")[0].address == "127.0.0.1:7403"


def test_neither_studies_nor_tokens_leave_the_machine_in_the_clear():
    with pytest.raises(BadInputError, match="in the clear"):
        server_settings("gateway", "--solver", "127.0.0.1:1, solver.invalid:1")
    with pytest.raises(BadInputError, match="in the clear"):
        Client("gateway.invalid:1", token="a" * 20)


def test_a_flag_goes_before_the_environment_and_that_before_the_default(monkeypatch):
    for name, value in {"KEEP_DAYS": "2", "RETRIES": "9", "INSECURE": "True", "STORE": ""}.items():
        monkeypatch.setenv(f"TIEBACK_{name}", value)
    monkeypatch.setenv("XDG_STATE_HOME", "/state")
    _, settings = server_settings("gateway", *PUBLIC, "--retries=0")
    assert (settings.keep_days, settings.retries, settings.max_queued) == (2, 0, 100)
    assert settings.store == "/state/tieback/jobs.sqlite"
    monkeypatch.setenv("TIEBACK_KEEP_DAYS", "nan")
    with pytest.raises(BadInputError, match="TIEBACK_KEEP_DAYS: 'nan' is not a number"):
        server_settings("gateway")
