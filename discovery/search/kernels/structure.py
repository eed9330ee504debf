"""How graphs pass into and out of kernels."""

import numpy as np
from numpy.typing import NDArray

# A graph without its frequencies: (arcs, 3) rows of source node, symbol and target node.
Structure = NDArray[np.int16]

# Node 0 has no arcs, so a prefix that has left the graph stays there.
NOWHERE, START, END, FIRST_NODE = 0, 1, 2, 3

# Incremental scores carry rounding errors; a gain counts if it is this share of the log's bits.
RESOLUTION = 1e-11
