# kernels/kernels.h gives the shape and the meaning of each array. All are C-contiguous.
import numpy as np
from numpy.typing import NDArray

def on_illegal_instruction(message: str, /) -> None: ...
def instruction_sets() -> list[str]: ...
def pencil(
    instruction_set: str,
    order: int,
    max_steps: int,
    sweeps: int,
    adjacency: NDArray[np.uint32],
    start: NDArray[np.float64],
    fitness: NDArray[np.float64],
    distance: NDArray[np.float64],
    coefficients: NDArray[np.float64],
    edges: NDArray[np.float64],
    models: NDArray[np.float64],
    stretch: float,
    shift: float,
    tolerance: float,
    residual_tolerance: float,
    phi: NDArray[np.float64],
    bound: NDArray[np.float64],
    enclosures: NDArray[np.float64],
    /,
) -> int: ...
def decide_signs(
    zeros_at_0: int,
    zeros_at_1: int,
    edges: NDArray[np.float64],
    enclosures: NDArray[np.float64],
    regime: NDArray[np.int64],
    crossings: NDArray[np.float64],
    /,
) -> int: ...
def iterative(
    instruction_set: str,
    order: int,
    goal: int,
    spread: bool,
    continues: bool,
    death: float,
    birth: float,
    influence: NDArray[np.float64],
    fitness: NDArray[np.float64],
    margins: NDArray[np.float64],
    start: NDArray[np.int64],
    output: NDArray[np.float64],
    control: NDArray[np.int64],
    /,
) -> int: ...
def modular_sweeps(
    prime: int,
    offset: NDArray[np.int64],
    target: NDArray[np.int64],
    source: NDArray[np.int64],
    divisor: NDArray[np.uint64],
    weight: NDArray[np.uint64],
    initial: NDArray[np.uint64],
    probe: NDArray[np.int64],
    recorded: NDArray[np.uint64],
    /,
) -> int: ...
def shortest_recurrence(prime: int, sequence: NDArray[np.uint64], connection: NDArray[np.uint64], /) -> int: ...
def sieve(order: int, lines: bytes, left: bytearray, /) -> int: ...
def simulate(
    size: NDArray[np.int64],
    offset: NDArray[np.int64],
    neighbour: NDArray[np.int32],
    fixed_influence: NDArray[np.int64],
    influence: NDArray[np.float64],
    own_influence: NDArray[np.float64],
    start: NDArray[np.float64],
    other: NDArray[np.int64],
    death: float,
    birth: float,
    unit: float,
    fitness: float,
    seed: int,
    first_trial: int,
    trials: int,
    max_moves: int,
    stop: bytearray,
    moments: NDArray[np.float64],
    /,
) -> int: ...
