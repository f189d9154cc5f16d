# SPDX-License-Identifier: LGPL-2.1-or-later
"""Starts a memcached on loopback, gives it a fixed load, checks every reply and stops it."""

import os
import re
import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

from process import HANG_SECONDS, BenchError, check_exit

CONNECTIONS_PER_THREAD = 2
KEYS = 200
GETS_PER_SET = 4
BATCHES = 1600  # over all connections


def batch() -> tuple[bytes, bytes]:
    """A request and its reply. Pipelining keeps the server busy rather than this client."""
    items = [(b"key%d" % number, b"%032d" % number) for number in range(KEYS)]
    sets = b"".join(b"set %s 0 0 32 noreply\r\n%s\r\n" % item for item in items)
    get = b"get " + b" ".join(key for key, _ in items) + b"\r\n"
    values = b"".join(b"VALUE %s 0 32\r\n%s\r\n" % item for item in items) + b"END\r\n"
    return sets + get * GETS_PER_SET, values * GETS_PER_SET


def await_port(server: "subprocess.Popen[bytes]", port_file: Path) -> int:
    deadline = time.monotonic() + HANG_SECONDS
    while not port_file.exists():
        if server.poll() is not None:
            check_exit("memcached", server.returncode, server.communicate()[1])
        if server.returncode is not None or time.monotonic() > deadline:
            raise BenchError("memcached did not start")
        time.sleep(0.005)
    found = re.search(r"TCP INET: (\d+)", port_file.read_text())
    if not found:
        raise BenchError("memcached did not name its port")
    return int(found[1])


def generate_load(port: int, connections: int) -> tuple[int, float]:
    request, reply = batch()
    rounds = max(BATCHES // connections, 1)
    with ExitStack() as stack:
        clients = [stack.enter_context(socket.create_connection(("127.0.0.1", port), HANG_SECONDS))
                   for _ in range(connections)]
        readers = [stack.enter_context(client.makefile("rb")) for client in clients]
        began = time.perf_counter()
        for _ in range(rounds):
            for client in clients:
                client.sendall(request)
            for reader in readers:
                if reader.read(len(reply)) != reply:
                    raise BenchError("wrong result: memcached's reply differs")
        ended = time.perf_counter()
    return connections * rounds * KEYS * (1 + GETS_PER_SET), ended - began


def serve_load(env: dict[str, str], scratch: Path, threads: int) -> tuple[int, float]:
    """Returns the number of keys set or got, and the seconds that took."""
    port_file = scratch / "memcached-port"
    port_file.unlink(missing_ok=True)
    # With port -1 the kernel picks a free one, which memcached writes to the file.
    command = ["memcached", "-l", "127.0.0.1", "-p", "-1", "-U", "0", "-t", str(threads)]
    if os.geteuid() == 0:
        command += ["-u", "root"]
    try:
        with subprocess.Popen(command, env=env | {"MEMCACHED_PORT_FILENAME": str(port_file)},
                              stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as server:
            try:
                served = generate_load(await_port(server, port_file),
                                       CONNECTIONS_PER_THREAD * threads)
            finally:
                server.kill()  # a polite stop takes it a second
            check_exit("memcached", 0, server.communicate()[1])
    except OSError as error:
        raise BenchError(f"memcached: {error}") from None
    return served
