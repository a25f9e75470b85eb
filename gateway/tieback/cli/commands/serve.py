"""Run one service, or all four behind one address."""

import argparse
import ipaddress
from contextlib import closing
from importlib import import_module

from tieback.cli import exits
from tieback.cli.arguments import address
from tieback.model.errors import BadInputError
from tieback.runtime.private import BACKENDS, PrivateServices
from tieback.runtime.serving import serve

_PORTS = {"gateway": 7400, "all": 7400, "geometry": 7401, "graph": 7402, "solver": 7403}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("service", choices=[*BACKENDS, "gateway", "all"])
    parser.add_argument(
        "--listen",
        type=address,
        metavar="HOST:PORT",
        help="default: 127.0.0.1, on port 7400 for a gateway and as below for the others",
    )
    for name in BACKENDS:
        parser.add_argument(
            f"--{name}",
            type=address,
            default=f"127.0.0.1:{_PORTS[name]}",
            metavar="HOST:PORT",
            help=f"where a gateway finds the {name} service (default: %(default)s)",
        )
    parser.add_argument(
        "--insecure",
        action="store_true",
        help="listen beyond loopback, though calls are neither encrypted nor authenticated",
    )


def run(arguments: argparse.Namespace) -> int:
    listen = arguments.listen or f"127.0.0.1:{_PORTS[arguments.service]}"
    if not arguments.insecure and not _is_local(listen):
        raise BadInputError(
            f"Anyone who can reach {listen} could read and cancel every job. "
            "Listen on 127.0.0.1, or pass --insecure on a network that you trust."
        )
    if arguments.service in BACKENDS:
        serve(import_module(f"tieback.{arguments.service}.server").service(), listen)
        return exits.OK

    from tieback.gateway.server import service

    if arguments.service == "gateway":
        serve(service({name: getattr(arguments, name) for name in BACKENDS}), listen)
        return exits.OK
    with closing(PrivateServices()) as private:
        private.start(BACKENDS)
        private.wait()
        serve(service({name: private.address(name) for name in BACKENDS}), listen)
    return exits.OK


def _is_local(listen: str) -> bool:
    host = listen.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or listen.startswith("unix:")
