"""What the bundle's executable runs."""

import os
import sys

from platformdirs import user_cache_path

from reclaimed_planner.cli import main

if __name__ == "__main__":
    # The loader has read this already. Left as it is, it would lend our libraries to the PDF viewer that we start.
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    # PyInstaller gives Matplotlib a temporary folder, so it would list the system's fonts again at every start.
    os.environ["MPLCONFIGDIR"] = str(user_cache_path("reclaimed-planner", appauthor=False) / "matplotlib")
    sys.exit(main())
