"""A pytest plugin: nbval's kernels talk through socket files, as those of `pooltest reproduce` do.

Jupyter chooses free ports before a kernel binds them, so two kernels that start together can be given
the same one. One of them then never answers (jupyter/jupyter_client#487).
"""

import os
import tempfile
import uuid

import nbval.kernel
from jupyter_client.manager import KernelManager


def portless_manager(**options):
    prefix = os.path.join(tempfile.gettempdir(), f"kernel-{uuid.uuid4().hex[:12]}")
    return KernelManager(transport="ipc", ip=prefix, **options)


if os.name == "posix":  # Windows has only ports
    nbval.kernel.KernelManager = portless_manager
