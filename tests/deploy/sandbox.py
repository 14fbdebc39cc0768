"""A running MiniStack, and an environment in which every AWS client calls only that."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import boto3

REGION = "us-east-1"
DUMMY_KEY = "test"


@dataclass
class Sandbox:
    folder: Path
    endpoint: str
    environment: dict[str, str]

    def client(self, service: str) -> Any:
        session: Any = boto3.Session(DUMMY_KEY, DUMMY_KEY, region_name=REGION)
        return session.client(service, endpoint_url=self.endpoint)

    def run(self, command: str, **variables: str) -> subprocess.CompletedProcess[str]:
        """Runs a shell command without input, so that one which asks a question fails."""
        return subprocess.run(
            command,
            shell=True,
            cwd=self.folder,
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )


@contextmanager
def start_sandbox(ministack_python: Path) -> Iterator[Sandbox]:
    # Exit normally on SIGTERM, so that the emulator is stopped too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("error: terminated"))
    with tempfile.TemporaryDirectory(prefix="deskless-deploy-") as name:
        folder, port = Path(name), free_port()
        endpoint = f"http://127.0.0.1:{port}"
        sandbox = Sandbox(folder, endpoint, client_environment(folder, endpoint))
        settings = {
            "BIND_HOST": "127.0.0.1",
            "GATEWAY_PORT": str(port),
            "SFTP_ENABLED": "0",
            "IOT_MTLS_ENABLED": "0",
            "LOG_LEVEL": "ERROR",
        }
        command = [ministack_python, Path(__file__).with_name("emulator.py")]
        # In a process group of its own, which the functions that it starts inherit.
        emulator = subprocess.Popen(command, env=sandbox.environment | settings, process_group=0)
        try:
            wait_until_listening(emulator, port)
            yield sandbox
        finally:
            with suppress(ProcessLookupError):
                os.killpg(emulator.pid, signal.SIGKILL)
            emulator.wait()


def client_environment(folder: Path, endpoint: str) -> dict[str, str]:
    """Takes only PATH from the caller, so no profile, key or setting of theirs is used."""
    # SAM asks PyPI for a newer version unless it has done so lately.
    (folder / "metadata.json").write_text(json.dumps({"lastVersionCheck": time.time()}))
    return {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "HOME": str(folder),
        "TMPDIR": str(folder),
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_DEFAULT_REGION": REGION,
        "AWS_ACCESS_KEY_ID": DUMMY_KEY,
        "AWS_SECRET_ACCESS_KEY": DUMMY_KEY,
        "AWS_EC2_METADATA_DISABLED": "true",
        "SAM_CLI_TELEMETRY": "0",
        "SAM_CLI_POLL_DELAY": "0.5",
        "__SAM_CLI_APP_DIR": str(folder),
    }


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_until_listening(emulator: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + 60
    while emulator.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.2)
    sys.exit(f"error: MiniStack did not start on port {port}")
