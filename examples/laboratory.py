"""Rehearse a laboratory: a client and a server in two processes, on a link that loses qubits.

The server's process gets only the public part of the run and the messages, and never the
certificate. The qubits travel as their codes over a loopback socket. That stands in for the quantum
link, so this server could read them: a real one gets photons.
"""

import json
import random
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import certkit

LOSS = 0.2  # the chance that the link loses a qubit


class Link:
    """One end of the connection. A message is a line of JSON."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._lines = connection.makefile("rw")

    def send(self, message: object) -> None:
        print(json.dumps(message), file=self._lines, flush=True)

    def receive(self):
        """The next message, or None once the other end has closed."""
        return json.loads(self._lines.readline() or "null")

    def ask(self, **message: object):
        self.send(message)
        return self.receive()

    def close(self) -> None:
        self._lines.close()


def serve(port: int) -> None:
    """The server: it follows the client's calls on a simulated device."""
    link = Link(socket.create_connection(("127.0.0.1", port)))
    public = certkit.Public(*link.receive())
    device = certkit.Device(public)
    while message := link.receive():
        if message["call"] == "measure":
            link.send(device.measure(message["angles"]).tolist())
        elif message["call"] == "read":
            link.send(device.read().tolist())
        else:
            states = certkit.States(np.array(message["codes"]), public.alphabet)
            if message["call"] == "receive":
                device.receive(states)
            else:
                device.replace(states, message["rows"])
            link.send([sent and random.random() < LOSS for sent in message["rows"]])


def send_column(link: Link, each: certkit.Round) -> int:
    """Send a round's next column until all of it has arrived. Return how many qubits were lost."""
    everything = [True] * each.shape[0]
    lost = link.ask(call="receive", codes=each.prepare().codes.tolist(), rows=everything)
    losses = 0
    while any(lost):
        losses += sum(lost)
        # Only the lost rows are sent again. A second copy of another would give its pad away.
        codes = np.where(lost, each.resend(lost).codes, 0)
        lost = link.ask(call="replace", codes=codes.tolist(), rows=lost)
    return losses


def run(client: certkit.Client, link: Link) -> int:
    """The client: it plays every round that is left. Return how many qubits were lost."""
    link.send(client.public)
    losses = 0
    for each in client.rounds():
        with each:  # if the link drops, this round comes again, with new pads
            losses += send_column(link, each)
            for _ in range(client.columns - 1):
                losses += send_column(link, each)
                each.record(link.ask(call="measure", angles=each.announce().tolist()))
            each.finish(link.ask(call="read"))
    return losses


def main() -> None:
    certificate = certkit.compile(Path(__file__).with_name("grover2.qasm"))
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        # A real client keeps its journal in a lasting place, to go on from it after a crash.
        journal = Path(folder, "run.journal")
        client = certkit.Client(certificate, soundness=1e-6, error=0, journal=journal)
        listener.settimeout(60)
        command = [sys.executable, __file__, str(listener.getsockname()[1])]
        with subprocess.Popen(command), listener.accept()[0] as connection:
            link = Link(connection)
            try:
                losses = run(client, link)
            finally:
                link.close()
        print(f"{losses} qubits were lost and sent again.", *client.verdict().in_words(), sep="\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        serve(int(sys.argv[1]))
    else:
        main()
