import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Steps = NDArray[np.int32]

LANES: int
N_NODES: int
LEAST_SCALE: float
NO_WEIGHT: float

def moves(
    kinds: bytes,
    level_variance: float,
    length: _Floats,
    lapse: NDArray[np.uint8],
    logs: _Floats,
    out: _Floats,
    /,
) -> None: ...
def profiles(pairs: _Floats, out: _Floats, /) -> None: ...
def evaluate(
    kinds: bytes,
    level_variance: float,
    length: _Floats,
    lapse: NDArray[np.uint8],
    step_to: _Steps,
    variance: _Floats,
    values: _Floats,
    is_used: NDArray[np.bool_],
    logs: _Floats,
    slopes: _Floats,
    /,
) -> float: ...
def refit_wave(
    n_terms: int,
    moves: _Floats,
    step_to: _Steps,
    rows: _Floats,
    time: _Floats,
    basis: _Floats,
    white: _Floats,
    frequency: float,
    real: float,
    imaginary: float,
    n_moves: int,
    least_gain: float,
    /,
) -> tuple[float, float, float, float]: ...
def couple(n_terms: int, moves: _Floats, step_to: _Steps, rows: _Floats, /) -> None: ...
def climb(
    n_terms: int,
    moves: _Floats,
    step_to: _Steps,
    rows: _Floats,
    time: _Floats,
    exposure: _Floats,
    longest_exposure: float,
    solved: _Floats,
    shape: _Floats,
    freedom: float,
    sigma: float,
    most_surprise: float,
    least_score: float,
    shortest: float,
    longest: float,
    middle: float,
    step: float,
    peaks: _Floats,
    /,
) -> None: ...
def slide(
    n_terms: int,
    moves: _Floats,
    step_to: _Steps,
    rows: _Floats,
    time: _Floats,
    exposure: _Floats,
    longest_exposure: float,
    solved: _Floats,
    shape: _Floats,
    duration: float,
    step: float,
    least_snr: float,
    found: _Floats,
    /,
) -> int: ...
def decays(
    n_terms: int,
    moves: _Floats,
    step_to: _Steps,
    rows: _Floats,
    time: _Floats,
    exposure: _Floats,
    longest_exposure: float,
    solved: _Floats,
    fading: _Floats,
    least_snr: float,
    found: _Floats,
    /,
) -> int: ...
def gram(n_rows: int, rows: _Floats, products: _Floats, /) -> None: ...
def factor(
    n_terms: int, moves: _Floats, step_to: _Steps, rows: _Floats, variance: _Floats, /
) -> None: ...
def apply(
    n_terms: int,
    moves: _Floats,
    step_to: _Steps,
    rows: _Floats,
    is_transposed: bool,
    series: _Floats,
    out: _Floats,
    /,
) -> None: ...
def sums(
    n_terms: int,
    moves: _Floats,
    step_to: _Steps,
    rows: _Floats,
    time: _Floats,
    exposure: _Floats,
    longest_exposure: float,
    solved: _Floats,
    shapes: _Floats,
    trains: _Floats,
    freedom: float,
    out: _Floats,
    first: int,
    end: int,
    /,
) -> None: ...
def scores(events: _Floats, freedom: float, out: _Floats, /) -> None: ...
def sample(shape: _Floats, from_middle: _Floats, exposure: _Floats, /) -> None: ...
