"""A stand-in for a mail server, on this machine."""

import socketserver
from contextlib import contextmanager
from threading import Thread


class Conversation(socketserver.StreamRequestHandler):
    """As much of SMTP as one mail takes. The server refuses the step that `refuses` names."""

    def handle(self):
        self.answer("GREETING", "220 ready")
        for line in self.rfile:
            command = line[:4].decode().upper()
            if command == "DATA" and self.server.refuses != command:
                self.answer("", "354 go on")
                self.server.mails.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
            self.answer(command, "221 bye" if command == "QUIT" else "250 ok")

    def answer(self, step, reply):
        refused = step == self.server.refuses
        self.wfile.write(f"{'554 Relaying is not allowed' if refused else reply}\r\n".encode())


@contextmanager
def receiving():
    """The server. Its `mails` are those that it has taken."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Conversation) as server:
        server.refuses, server.mails, server.daemon_threads = None, [], True
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
