"""Reaching a Dask scheduler."""

import asyncio
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pipebench.errors import InputError

CONNECTING_SECONDS = 10


def connect(address: str) -> Any:
    """A Dask client. Raises `InputError` unless a scheduler of the same Dask answers."""
    import distributed
    from distributed.comm.addressing import get_address_host_port
    from distributed.versions import VersionMismatchWarning

    ours: str = vars(distributed)["__version__"]
    try:
        get_address_host_port(address)  # a client with a malformed address takes 20 s to give up
        with ThreadPoolExecutor(1) as thread:  # a notebook's own event loop is running in this one
            theirs = thread.submit(asyncio.run, _version_at(address)).result()
        if theirs == ours:
            # Its warning is about the scheduler's libraries too, and that runs none of ours.
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                return distributed.Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error or 'no answer'}"
        ) from None
    versions = f"the scheduler at {address} has Dask {theirs}, and this machine has {ours}"
    raise InputError(
        f"{versions}; they must be the same: pip install 'dask[distributed]=={theirs}'"
    )


async def _version_at(address: str) -> str:
    """Asked without a client, which may fail in any way against another version."""
    from distributed.core import rpc
    from distributed.security import Security

    security = Security().get_connection_args("client")
    async with rpc(address, timeout=CONNECTING_SECONDS, connection_args=security) as scheduler:
        versions = await asyncio.wait_for(scheduler.versions(), 2 * CONNECTING_SECONDS)
    return str(versions["packages"]["distributed"])
