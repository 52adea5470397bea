"""PyInstaller's recipe. packaging/build_bundle.py runs it where the program is installed."""

import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

HERE, NAME = Path(SPECPATH), "reclaimed-planner"
PACKAGE = Path(find_spec("reclaimed_planner").origin).parent
sys.path.insert(0, SPECPATH)

from notices import write_notices

UNUSED_MODULES = [
    "readline",  # it would bring a library under the GPL
    "curses", "pydoc_data", "setuptools", "pkg_resources", "tkinter", "pyqtgraph.examples", "pyqtgraph.opengl",
    "ezdxf.addons", "PIL.AvifImagePlugin", "PIL._avif", "PIL.ImageTk",
]
# Qt's plug-ins for embedded screens and the like, and GTK's theme, which would bring all of GTK.
UNUSED_PLUGINS = re.compile(
    r"plugins/(egldeviceintegrations|generic)/|q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|gtk3|pdf|tvirtualkeyboard)\w*\."
)
# The system's graphics drivers need the system's own copies of these.
LEFT_TO_THE_SYSTEM = re.compile(r"^lib(stdc\+\+|gcc_s)\.so")


def draw_icon():
    reader, path = QImageReader(str(PACKAGE / "resources" / "icons" / "app.svg")), Path(workpath, f"{NAME}.png")
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(str(path)):
        sys.exit(f"The icon could not be drawn: {reader.errorString()}")
    return path


def epanet_libraries():
    """WNTR holds them for every system, and loads them by path."""
    wntr = Path(find_spec("wntr").origin).parent
    system = {"win32": "windows", "darwin": "darwin"}.get(sys.platform, "linux")
    libraries = wntr.glob(f"epanet/libepanet/{system}-*/*epanet2*")
    return [(str(path), str(path.parent.relative_to(wntr.parent))) for path in libraries]


def needed(binaries):
    """Drops the unused plug-ins, and the libraries that only they load."""
    from PyInstaller.depend.bindepend import get_imports

    def with_imports(names):
        found, waiting = set(names), list(names)
        while waiting:
            fresh = {Path(name).name for name, _ in get_imports(sources[waiting.pop()])} & sources.keys() - found
            found |= fresh
            waiting += fresh
        return found

    files = [(Path(name), source) for name, source, kind in binaries if kind != "SYMLINK"]
    sources = {name.name: source for name, source in files}
    unused = {name.name for name, _ in files if UNUSED_PLUGINS.search(name.as_posix())}
    doubtful = with_imports(unused)
    used = with_imports(sources.keys() - doubtful)
    return {name for name in used if not LEFT_TO_THE_SYSTEM.match(name)}, sources.keys()


analysis = Analysis(
    [str(HERE / "start.py")],
    binaries=epanet_libraries(),
    datas=[
        *collect_data_files("reclaimed_planner"),  # resources, the manual, and the stub that lazy_loader reads
        *copy_metadata(NAME),
        *collect_data_files("pyogrio", excludes=["tests"]),
        *collect_data_files("rasterio", includes=["gdal_data", "proj_data"]),
        *collect_data_files("wntr", excludes=["epanet/libepanet", "tests"]),  # it lists its sample networks on import
        *collect_data_files("fpdf"),
    ],
    hiddenimports=[
        *collect_submodules("reclaimed_planner"),  # studies and their pictures are imported by name
        # Their compiled modules import the others, which PyInstaller cannot see.
        *collect_submodules("pyogrio", lambda name: ".tests" not in name),
        *collect_submodules("rasterio", lambda name: ".rio" not in name),
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "QtAgg", "SVG", "PDF"]}},
    excludes=UNUSED_MODULES,
    # As source files: Numba caches the kernels by theirs, and the LGPL lets a user replace fpdf2.
    module_collection_mode={"reclaimed_planner.planning.kernels": "py", "fpdf": "py"},
)
kept, every = needed(analysis.binaries)
dropped = every - kept
binaries = [entry for entry in analysis.binaries if Path(entry[0]).name not in dropped]
datas = [
    entry for entry in analysis.datas
    if Path(entry[0]).name not in dropped and not {"translations", "sample_data"} & set(Path(entry[0]).parts)
]

icon, modules = draw_icon(), PYZ(analysis.pure)
consoles = {NAME: True} | ({f"{NAME}-gui": False} if sys.platform == "win32" else {})
options = {"exclude_binaries": True, "upx": False, "icon": str(icon) if sys.platform == "win32" else None}
programs = [EXE(modules, analysis.scripts, name=name, console=console, **options) for name, console in consoles.items()]
folder = Path(COLLECT(*programs, binaries, datas, name=NAME, upx=False).name)

shutil.copy(icon, folder)
shutil.copy(HERE.parents[1] / "LICENSE", folder / "LICENSE.txt")
if sys.platform == "linux":
    for name in (f"{NAME}.desktop", "add-to-menu.sh"):
        shutil.copy(HERE / name, folder)
sources = [source for _, source, kind in (*analysis.pure, *binaries, *datas) if source and kind != "SYMLINK"]
write_notices(map(Path, sources), folder / "THIRD-PARTY-NOTICES.txt")
