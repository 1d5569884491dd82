import os
import shutil
import socket
import subprocess
import time
import urllib.request

import pytest
from graphs import FORK, FORK_DRIVERS, listed
from pyarrow import fs

import switchboard_dynamics as sb


@pytest.fixture
def bucket(checkout, tmp_path, monkeypatch):
    """An empty bucket of a MinIO on loopback, which contacts nobody."""
    minio = shutil.which(checkout / ".cache/tools/minio/bin/minio")
    if minio is None:
        pytest.skip("MinIO is absent; make minio installs it")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    client = {"ENDPOINT_URL": f"http://{address}", "ACCESS_KEY_ID": "tester", "SECRET_ACCESS_KEY": "no-secret", "REGION": "us-east-1"}
    for name, value in (client | {"EC2_METADATA_DISABLED": "true"}).items():
        monkeypatch.setenv("AWS_" + name, value)
    settings = {"ROOT_USER": "tester", "ROOT_PASSWORD": "no-secret", "UPDATE": "off", "CALLHOME_ENABLE": "off", "BROWSER": "off"}
    environment = {"MINIO_" + name: value for name, value in settings.items()} | {"HOME": str(tmp_path), "AWS_EC2_METADATA_DISABLED": "true"}
    with subprocess.Popen([minio, "server", "--quiet", "--address", address, tmp_path / "minio"], env=environment) as server:
        try:
            wait_for(f"http://{address}/minio/health/cluster")
            store = fs.S3FileSystem(endpoint_override=client["ENDPOINT_URL"], allow_bucket_creation=True)
            store.create_dir("bucket")
            yield store
        finally:
            server.kill()


def wait_for(url):
    deadline = time.monotonic() + 60
    while True:
        try:
            return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url).close()
        except OSError:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_inputs_and_outputs_in_a_bucket(bucket):
    with bucket.open_output_stream("bucket/edges.txt") as file:
        file.write("".join(f"{source} {target}\n" for source, target in FORK).encode())
    for output in ({}, {"output": "s3://bucket/result/"}, {"output_file": "s3://bucket/drivers.csv"}):
        assert listed(sb.drivers("s3://bucket/edges.txt", **output)) == FORK_DRIVERS
    assert sb.report("s3://bucket/result", output="s3://bucket/page.html").html == sb.report("s3://bucket/result").html
