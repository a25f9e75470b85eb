"""Stands in for a cluster's DNS in the servers that get this folder as their PYTHONPATH."""

import json
import os
import socket
from pathlib import Path

_look_up = socket.getaddrinfo


def _getaddrinfo(host, *arguments, **options):
    if not str(host).startswith("tieback-"):
        return _look_up(host, *arguments, **options)
    addresses = json.loads(Path(os.environ["TEST_HOSTS"]).read_text()).get(host)
    if not addresses:
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
    return [entry for address in addresses for entry in _look_up(address, *arguments, **options)]


socket.getaddrinfo = _getaddrinfo
