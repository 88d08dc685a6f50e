"""TekHSI's gRPC messages and methods, as the tekhsi package defines them."""

from collections.abc import Iterator
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any, NamedTuple


def _load() -> Any:
    # Importing the whole package takes seconds, and only this generated module is needed.
    package = find_spec("tekhsi")
    folders = None if package is None else package.submodule_search_locations
    spec = PathFinder.find_spec("_tek_highspeed_server_pb2", folders or [])
    if spec is None or spec.loader is None:
        raise ModuleNotFoundError(
            "tekhsi's generated messages were not found; install tekhsi 1.2.0"
        )
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


messages = _load()


class Method(NamedTuple):
    """One remote procedure. `streams` is true if it replies with a stream of messages."""

    service: str
    name: str
    request: Any
    reply: Any
    streams: bool


def methods() -> Iterator[Method]:
    """Yield the procedures that manage a connection and those that return raw samples."""
    for name in ("Connect", "NativeData"):
        service = messages.DESCRIPTOR.services_by_name[name]
        for method in service.methods:
            yield Method(
                service.full_name,
                method.name,
                getattr(messages, method.input_type.name),
                getattr(messages, method.output_type.name),
                method.server_streaming,
            )
