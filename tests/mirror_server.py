"""A mirror on loopback that can misbehave, and a small suite of our own to put on it."""

import gzip
import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from mcde_batch.graphs.suites.families import gnp


class MirrorServer(ThreadingHTTPServer):
    """Serves a folder. Each request takes its behaviour from the front of `faults`, if any is left.

    A fault is an HTTP status, a pair of a status and its headers, a function to call halfway
    through the file, or a name from `Reply`.
    """

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Reply)
        folder.mkdir()
        self.folder, self.faults, self.requests = folder, [], []
        self.url = f"http://127.0.0.1:{self.server_port}/"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.go_offline()

    def go_offline(self):
        self.shutdown()
        self.server_close()

    @property
    def files_asked_for(self):
        return [path.rpartition("/")[2] for path in self.requests]


class Reply(BaseHTTPRequestHandler):
    """One request's answer."""

    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        file = self.server.folder / urlsplit(self.path).path.lstrip("/")
        if isinstance(fault, tuple):
            status, headers = fault
            self.send_response_only(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            return
        if isinstance(fault, int) or not file.is_file():
            self.send_error(fault or 404)
            return
        whole = file.read_bytes()
        half = len(whole) // 2
        body = {
            "cut": whole[:half],
            "cut, no length": whole[:half],
            "changed": whole.replace(b"e 1 ", b"e 2 "),
            "empty": b"",
            "html": b"\n<!DOCTYPE html><title>Log in to the campus network</title>",
            "gzip": gzip.compress(whole),
        }.get(fault, whole)
        self.send_response(200)
        if fault == "gzip":
            self.send_header("Content-Encoding", "gzip")
        if fault != "cut, no length":
            self.send_header("Content-Length", len(whole if fault == "cut" else body))
        self.end_headers()
        with suppress(ConnectionError):  # the client may have given up
            self.wfile.write(body[:half])
            if callable(fault):
                fault()
            self.wfile.write(body[half:])

    def log_message(self, *arguments):
        pass


def write_suite(catalogue, folder):
    """Write a catalogue of toy1, toy2, toy3 and co-toy, and their files. Return the graphs."""
    lines = ["suite,name,vertices,edges,omega,proved,matches_files,complement,path,git_blob"]
    graphs = {}
    (folder / "files").mkdir()
    for seed, name in enumerate(["toy1", "toy2", "toy3", "co-toy"]):
        graph = graphs[name] = gnp(30, 0.2, planted=10, seed=seed).graph
        complement = "yes" if name == "co-toy" else ""
        stored = graph.complement() if complement else graph
        edges = "".join(f"e {u + 1} {v + 1}\n" for u, v in stored.edge_array())
        content = f"p edge 30 {stored.edges}\n{edges}".encode()
        (folder / f"files/{name}.clq").write_bytes(content)
        blob = hashlib.sha1(f"blob {len(content)}\0".encode() + content).hexdigest()
        lines.append(
            f"toys,{name},30,{graph.edges},10,unknown,,{complement},files/{name}.clq,{blob}"
        )
    catalogue.write_text("\n".join(lines), "utf-8")
    return graphs
