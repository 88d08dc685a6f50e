"""Find the driver that `bench.scope.driver` names, and open the scope with it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib.metadata import entry_points

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.scope import VIRTUAL_IDENTITY, Scope
from boolchaos.bench.settings import BUILT_IN_DRIVER, ScopeSettings
from boolchaos.errors import BoolchaosError

ENTRY_POINT_GROUP = "boolchaos.scopes"

Driver = Callable[[ScopeSettings], AbstractContextManager[Scope]]


def find_driver(name: str) -> Driver:
    """Return the function that opens a scope with the driver called `name`."""
    if name == BUILT_IN_DRIVER:
        # This imports gRPC and VISA, which the analysis of stored captures does not need.
        from boolchaos.bench.tektronix.driver import open_tektronix

        return open_tektronix
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name not in installed.names:
        choices = ", ".join(sorted({BUILT_IN_DRIVER, *installed.names}))
        raise BenchError(
            f"bench.scope.driver: no driver '{name}' is installed (installed: {choices}); "
            f"install a package that has this entry point in the group {ENTRY_POINT_GROUP}"
        )
    try:
        driver: Driver = installed[name].load()
    except Exception as error:
        raise BenchError(
            f"bench.scope.driver: cannot load '{name}' from {installed[name].value}: {error!r}"
        ) from None
    return driver


@contextmanager
def driver_errors(settings: ScopeSettings) -> Iterator[None]:
    """Treat any exception from another vendor's library as a fault that reconnecting may clear."""
    try:
        yield
    except Exception as error:
        if isinstance(error, BoolchaosError) or settings.driver == BUILT_IN_DRIVER:
            raise
        raise TransientError(f"the scope driver '{settings.driver}' failed: {error!r}") from error


@contextmanager
def open_scope(settings: ScopeSettings, *, real: bool) -> Iterator[Scope]:
    """Connect to the scope. If `real`, refuse the virtual one, as its samples are not measured."""
    with find_driver(settings.driver)(settings) as scope:
        if real and scope.identity == VIRTUAL_IDENTITY:
            raise BenchError(
                f"{settings.host} is the virtual scope, but a lab's data are labelled as "
                "measured; set bench.scope.host to a real scope, or bench.kind to virtual"
            )
        yield scope
