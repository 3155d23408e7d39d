"""Sample inventories, surveys and recordings of equipment, which are not a part of the project."""

import os
from pathlib import Path

import pytest

from processes import ROOT

SAMPLES = Path(os.environ.get("BDAWATCH_SAMPLES", ROOT.parent / "shared" / "samples"))
RECORDINGS = Path(os.environ.get("BDAWATCH_RECORDINGS", ROOT.parent / "shared" / "devices"))
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="there are no samples")
