"""These are the names of the usual types of NumPy array. A comment such as [graph, vertex] gives an array's axes."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Integers = NDArray[np.int64]
Indices = NDArray[np.intp]
