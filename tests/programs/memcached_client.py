# SPDX-License-Identifier: LGPL-2.1-or-later
"""Loads the memcached on a loopback port from several connections, then shuts it down."""

import socket
import sys
from concurrent.futures import ThreadPoolExecutor

CLIENTS = 8
REQUESTS = 300


class Connection:
    def __init__(self) -> None:
        self.stream = socket.create_connection(("127.0.0.1", int(sys.argv[1]))).makefile("rwb")

    def ask(self, request: str, lines: int = 1) -> list[str]:
        self.stream.write(f"{request}\r\n".encode())
        self.stream.flush()
        return [self.stream.readline().decode().strip() for _ in range(lines)]


def load(client: int) -> list[int]:
    connection = Connection()
    counts = []
    for request in range(REQUESTS):
        key, value = f"key{client}.{request}", str(request) * (request + 1)
        assert connection.ask(f"set {key} 0 0 {len(value)}\r\n{value}") == ["STORED"]
        assert connection.ask(f"get {key}", lines=3)[1] == value
        counts.append(int(connection.ask("incr counter 1")[0]))
    return counts


control = Connection()
try:
    assert control.ask("set counter 0 0 1\r\n0") == ["STORED"]
    with ThreadPoolExecutor(CLIENTS) as pool:
        seen = [count for counts in pool.map(load, range(CLIENTS)) for count in counts]
    print(len(set(seen)), "distinct counts, the last", max(seen))
finally:
    control.ask("shutdown graceful", lines=0)
