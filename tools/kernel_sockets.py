"""A pytest plugin by which Jupyter's kernels listen on Unix sockets.

A kernel's TCP ports are picked before it starts. When tests run side by side, another process may take one meanwhile,
and the kernel dies.
"""

from collections.abc import Iterator
from tempfile import TemporaryDirectory, mkdtemp

import pytest
from jupyter_client import KernelManager


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop() -> Iterator[None]:
    usual_init = KernelManager.__init__
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:

        def init(manager: KernelManager, *arguments: object, **settings: object) -> None:
            usual_init(manager, *arguments, transport="ipc", ip=f"{mkdtemp(dir=folder)}/kernel", **settings)

        patch.setattr(KernelManager, "__init__", init)
        return (yield)
