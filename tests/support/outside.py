"""What tests need from outside the project. Without it they skip, except in CI, where they fail."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"


def require(available, what):
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and in CI no test may skip")
    pytest.skip(f"needs {what}")


def shared(path):
    """A file or folder of the material that lies beside the checkout."""
    require((SHARED / path).exists(), f"../shared/{path}")
    return SHARED / path


def program(*names):
    """The path of the first of these programs that is installed."""
    found = next(filter(None, map(shutil.which, names)), None)
    require(found, names[0])
    return found
