import sqlite3
import threading
from contextlib import closing

import pytest

from tieback.gateway.jobs.store.database import Database
from tieback.model.errors import BadInputError


def test_a_file_of_another_kind_is_refused_and_left_as_it_is(tmp_path):
    (tmp_path / "wells.csv").write_text("id,x,y\n" * 99)
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as connection:
        connection.execute("CREATE TABLE wells (id TEXT)")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for path in (*before, tmp_path):
        with pytest.raises(BadInputError, match="Cannot keep jobs in"):
            Database(str(path))
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_new_file_is_closed_to_other_users(tmp_path):
    Database(str(tmp_path / "jobs")).close()
    assert (tmp_path / "jobs").stat().st_mode & 0o077 == 0


def test_a_new_file_opens_while_another_gateway_writes_to_it(tmp_path, monkeypatch):
    connect = sqlite3.connect
    other = connect(tmp_path / "jobs", isolation_level=None, check_same_thread=False)
    finish = threading.Timer(0.2, other.rollback)

    def write_as_the_journal_mode_changes(statement):
        if "journal_mode" in statement and finish.ident is None:
            other.execute("BEGIN IMMEDIATE")
            finish.start()

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(write_as_the_journal_mode_changes)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)
    with closing(other), closing(Database(str(tmp_path / "jobs"))) as database:
        finish.join()
        with database.reading() as transaction:
            assert transaction.run("PRAGMA journal_mode").scalar_one() == "wal"


@pytest.mark.parametrize(
    "url",
    [
        "mysql://u:hunter2@host/db",
        "postgresql://u:hunter2@host:port/db",
        "postgresql://u:a@hunter2@host/db",
        "postgresql://u:a@hunter2/b@host/db",
        "postgresql:/u:hunter2@host/db",
        "host=db password=hunter2",
    ],
)
def test_a_faulty_url_is_never_quoted(url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BadInputError, match="URL like") as caught:
        Database(url)
    assert "hunter2" not in str(caught.value)


def test_a_store_is_named_without_its_password():
    name = Database("postgres://u:hunter2@host/db?password=hunter2&sslmode=require").name
    assert name == "postgresql://u:***@host/db"
