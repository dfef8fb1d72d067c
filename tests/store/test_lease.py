import json
import os
import socket
import uuid

import pytest

from freightsweep import InputError
from freightsweep.store import lease
from freightsweep.store.folder import open_folder
from tests.running.studies import start


@pytest.fixture(params=["disk", "object store"])
def folder(request, tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "RENEW_SECONDS", 0.05)
    return open_folder(tmp_path if request.param == "disk" else f"memory://{uuid.uuid4().hex}")


def leave_lease(folder, host, pid):
    folder.write({lease.LEASE: json.dumps({"token": "old", "host": host, "pid": pid}).encode()})


def test_a_second_run_is_refused_until_the_first_ends(folder):
    with lease.holding(folder) as first:
        with pytest.raises(InputError, match=f"in use .*process {os.getpid()}"):
            lease.holding(folder).__enter__()
        assert lease.is_held(folder, first.token)
    with lease.holding(folder) as second:
        assert not second.inherited


def test_the_lease_of_a_dead_process_here_is_taken_without_waiting(folder, monkeypatch):
    monkeypatch.setattr(lease, "PATIENCE_SECONDS", 3600)
    with start("-c", "pass") as process:
        process.wait()
    leave_lease(folder, socket.gethostname(), process.pid)
    with lease.holding(folder) as held:
        assert held.inherited


@pytest.mark.parametrize(
    "host", ["another machine", socket.gethostname()], ids=["far", "reused id"]
)
def test_a_lease_that_is_not_renewed_is_taken(folder, monkeypatch, host):
    monkeypatch.setattr(lease, "PATIENCE_SECONDS", 0.2)
    leave_lease(folder, host, os.getpid())
    with lease.holding(folder) as held:
        assert lease.is_held(folder, held.token)
        assert not lease.is_held(folder, "old")


def test_a_run_that_was_replaced_leaves_the_new_lease_alone(folder, monkeypatch):
    monkeypatch.setattr(lease, "RENEW_SECONDS", 600)
    with lease.holding(folder):
        leave_lease(folder, "another machine", 1)
    assert lease.is_held(folder, "old")
