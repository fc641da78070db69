"""Band-limited resampling of any stretch of a signal, without the rest of it."""

import math
from collections.abc import Callable

import numpy as np

#: Returns the samples from a first one to before a last, with zeros outside the signal.
Reader = Callable[[int, int], np.ndarray]

_TRANSITION = 0.04  # of the band that is kept
_MARGIN = 1024  # samples at the lower rate, in which the transition's ringing dies away


def rolloff(frequencies: np.ndarray, limit: float, transition: float = _TRANSITION) -> np.ndarray:
    """Return a gain of one that falls smoothly to zero over the last fraction below `limit`."""
    room = (1 - frequencies / limit) / transition
    gain = (room > 0).astype(float)
    falling = (room > 0) & (room < 1)
    gain[falling] = room[falling] - np.sin(2 * np.pi * room[falling]) / (2 * np.pi)
    return gain


def resample(read: Reader, source_rate: int, rate: int, first: int, stop: int) -> np.ndarray:
    """Return the samples from `first` to before `stop` of a signal, counted at the new rate."""
    if source_rate == rate:
        return read(first, stop)
    from scipy import fft

    # The two grids of samples meet once per stride, so the stretch is cut at whole strides.
    strides_per_second = math.gcd(source_rate, rate)
    source_stride, stride = source_rate // strides_per_second, rate // strides_per_second
    margin = math.ceil(_MARGIN * max(1, rate / source_rate))
    begin = (first - margin) // stride
    strides = fft.next_fast_len(math.ceil((stop + margin) / stride) - begin, real=True)

    source = read(begin * source_stride, (begin + strides) * source_stride)
    nyquist_bin = strides * min(source_stride, stride) / 2
    spectrum = fft.rfft(source)[: math.ceil(nyquist_bin)]
    spectrum *= rolloff(np.arange(len(spectrum)), nyquist_bin) * (rate / source_rate)
    return fft.irfft(spectrum, strides * stride)[first - begin * stride : stop - begin * stride]


def padded(read: Reader, begin: int, end: int) -> Reader:
    """Extend with zeros a reader that only knows the samples from `begin` to before `end`."""

    def read_anywhere(first: int, stop: int) -> np.ndarray:
        samples = np.zeros(stop - first)
        low, high = max(first, begin), min(stop, end)
        if low < high:
            samples[low - first : high - first] = read(low, high)
        return samples

    return read_anywhere
