"""A master and two workers on loopback, each a process of its own."""

import os
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from dynfo.harness import difftest
from tests.spark.conftest import QUICK_START

pytestmark = pytest.mark.spark


@contextmanager
def daemon(role, log, *arguments):
    import pyspark

    home = Path(pyspark.__file__).parent
    command = [home / "bin" / "spark-class", f"org.apache.spark.deploy.{role.lower()}.{role}"]
    environment = os.environ | {
        "SPARK_HOME": str(home),
        "SPARK_DAEMON_JAVA_OPTS": f"{QUICK_START} -Dspark.master.rest.enabled=false",
    }
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--host", "127.0.0.1", "--webui-port", "0", *arguments],
            env=environment,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # with its executor
        process.wait()


@pytest.fixture
def cluster(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, log = f"spark://127.0.0.1:{port}", tmp_path / "master.log"
    with ExitStack() as daemons:
        daemons.enter_context(daemon("Master", log, "--port", str(port)))
        wait_for(log, "ALIVE", 1)
        for worker in (tmp_path / "one", tmp_path / "two"):
            size = ("--cores", "1", "--memory", "1g", "--work-dir", worker)
            daemons.enter_context(daemon("Worker", worker.with_suffix(".log"), *size, address))
        wait_for(log, "Registering worker", 2)
        yield address


def wait_for(log, text, count):
    deadline = time.monotonic() + 120
    while log.read_text().count(text) < count:
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.2)


def test_the_harness_passes_on_two_workers(cluster, small_tiles, tmp_path, monkeypatch):
    monkeypatch.setenv("DYNFO_SPARK_FOLDER", str(tmp_path / "tiles"))
    outcome = difftest(
        workloads=["grid"], clients=["driver"], updates=4, database=cluster, shrink_seconds=0
    )
    assert outcome.ok and outcome.actions >= 4, outcome
    for worker in ("one", "two"):
        assert any(
            "Finished task" in log.read_text() for log in tmp_path.glob(f"{worker}/*/*/stderr")
        )
