"""The far end of a real pty or loopback socket, for a test to send through."""

import os
import socket
import time
import tty
from contextlib import suppress


def wait_until(condition, timeout=20):
    deadline = time.monotonic() + timeout
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return outcome


class SocketWire:
    def __init__(self):
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.settimeout(60)
        self.port, self._client = f"socket://127.0.0.1:{self._server.getsockname()[1]}", None

    def accept(self):
        self.hang_up()
        self._client = self._server.accept()[0]
        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data):
        self._client.sendall(data)

    def received(self):
        with suppress(BlockingIOError):
            return self._client.recv(4096, socket.MSG_DONTWAIT)
        return b""

    def hang_up(self):
        if self._client:
            self._client.close()

    def close(self):
        self.hang_up()
        self._server.close()


class PtyWire:
    def __init__(self):
        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.port = os.ttyname(slave)
        os.close(slave)

    def _is_open(self):
        os.set_blocking(self._master, False)
        try:
            os.read(self._master, 4096)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        finally:
            os.set_blocking(self._master, True)
        return True

    def accept(self):
        wait_until(self._is_open)
        time.sleep(0.15)  # opening a port empties its buffer

    def send(self, data):
        while data:
            data = data[os.write(self._master, data) :]

    def close(self):
        with suppress(OSError):
            os.close(self._master)
        self._master = -1
