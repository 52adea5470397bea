import numpy as np
import pytest
import shapely

from reclaimed_planner.files.new_project import build_project
from reclaimed_planner.model.errors import InputError


class Town:
    """A folder with a tiny town's files, any of which a test can replace with text, bytes or a path."""

    def __init__(self, folder):
        self.folder = folder
        self.files = {
            "roads": 'id,WKT\nR1,"LINESTRING (0 0, 1000 0)"\nR2,"LINESTRING (1000 0, 1000 400)"\n',
            "plants": "id,x,y\nW1,0,10\n",
            "customers": "id,x,y,demand_m3d\nC1,500,20,10\n",
        }

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def layer(self, name, shapes, crs=None, columns=None, **options):
        from pyogrio.raw import write

        columns = columns or {}
        kinds = {shape.geom_type for shape in shapes}
        values = [np.array(cells, dtype=object if isinstance(cells[0], str) else None) for cells in columns.values()]
        kind = kinds.pop() if len(kinds) == 1 else "Unknown"
        write(self.folder / name, shapely.to_wkb(shapes), values, list(columns), geometry_type=kind, crs=crs, **options)
        return self.folder / name

    def raster(self, name, levels, transform, **profile):
        import rasterio

        levels = np.array(levels, dtype="float32")
        size = {"height": levels.shape[0], "width": levels.shape[1], "count": 1, "dtype": "float32"}
        with rasterio.open(self.folder / name, "w", transform=rasterio.Affine(*transform), **size, **profile) as file:
            file.write(levels, 1)
        return self.folder / name

    def build(self, crs=None, **files):
        suffixes = {"settings": "toml", "terrain": "asc"}
        paths = {
            role: self.write(f"{role}.{suffixes.get(role, 'csv')}", content) if _is_content(content) else content
            for role, content in (self.files | files).items()
        }
        return build_project(crs=crs, **paths)

    def problems(self, **files):
        with pytest.raises(InputError) as raised:
            self.build(**files)
        return raised.value.problems


def _is_content(given):
    return isinstance(given, bytes) or (isinstance(given, str) and "\n" in given)


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)
