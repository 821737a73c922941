"""Gap studies: instances × methods × seeds, measured against proven optima."""

from milepay.hybrid.studies.running import bench
from milepay.hybrid.studies.study import Study

__all__ = ["Study", "bench"]
