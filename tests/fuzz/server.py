"""Runs `deskless serve` on loopback, with an empty data folder and no rate limits."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

LIMITS = [
    "ACCOUNT_REGISTRATIONS",
    "ACCOUNT_LOGINS",
    "ACCOUNT_REFRESHES",
    "PASSWORD_FAILURES",
    "ANONYMOUS_WRITES",
]


@contextmanager
def serve(binary: str) -> Iterator[str]:
    """Yields the server's URL."""
    settings = {f"DESKLESS_{limit}_PER_MINUTE": "0" for limit in LIMITS}
    settings |= {"AWS_EC2_METADATA_DISABLED": "true", "DESKLESS_LOG": "error"}
    with tempfile.TemporaryDirectory() as data:
        command = [binary, "serve", "--port", "0", "--data", data]
        with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                yield server.stdout.readline().split()[-1]
            finally:
                server.kill()
