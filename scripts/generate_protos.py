"""Regenerate the Python code beside the .proto files, or with --check fail if it is stale."""

import argparse
import sys
import tempfile
from importlib import resources
from pathlib import Path

from grpc_tools import protoc  # type: ignore[import-untyped]

PROTOS = Path(__file__).parent.parent / "protos"
PLUGINS = Path(sys.executable).parent


def generated_in(folder: Path) -> dict[Path, bytes]:
    return {p.relative_to(folder): p.read_bytes() for p in folder.glob("tieback/*/*_pb2*.py*")}


def generate() -> dict[Path, bytes]:
    sources = sorted(PROTOS.rglob("*.proto"))
    services = [path for path in sources if "\nservice " in path.read_text()]
    common = [
        "protoc",
        f"-I{PROTOS}",
        f"-I{resources.files('grpc_tools') / '_proto'}",
        f"--plugin=protoc-gen-mypy={PLUGINS / 'protoc-gen-mypy'}",
        f"--plugin=protoc-gen-mypy_grpc={PLUGINS / 'protoc-gen-mypy_grpc'}",
    ]
    with tempfile.TemporaryDirectory() as out:
        for flags, files in (
            ([f"--python_out={out}", f"--mypy_out=quiet:{out}"], sources),
            ([f"--grpc_python_out={out}", f"--mypy_grpc_out=quiet:{out}"], services),
        ):
            if protoc.main([*common, *flags, *map(str, files)]):
                sys.exit("protoc failed")
        return generated_in(Path(out))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    old, new = generated_in(PROTOS), generate()
    stale = sorted(path for path in old | new if old.get(path) != new.get(path))
    if check and stale:
        sys.exit(f"Stale generated code; run `make protos`: {', '.join(map(str, stale))}")
    for path in stale:
        if path in new:
            (PROTOS / path).write_bytes(new[path])
        else:
            (PROTOS / path).unlink()


if __name__ == "__main__":
    main()
