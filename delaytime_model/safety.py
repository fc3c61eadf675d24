"""The probability of failure on demand (PFD), and its safety integrity level (SIL).

The bands are those of IEC 61508 for a function that is seldom called on: SIL n is from 10^-(n+1) up to 10^-n.
"""

from delaytime_model.support.results import number

LEFT_OUT = (
    "The PFD is this one component's long-run share of time out of service. It leaves out the rest of the loop, "
    "common causes, systematic faults and the time that a test takes, so it is not a SIL verification."
)
LEFT_OUT_OF_A_MACHINE = (
    "The PFD is the long-run share of time that the machine is down. It leaves out whatever is not among its parts, "
    "systematic faults and the time that a test takes, so it is not a SIL verification."
)
_UPPER_ENDS = (1e-1, 1e-2, 1e-3, 1e-4)
"""Those of the bands of SIL 1 to 4."""
_AT_THE_EDGE = 0.98
"""A PFD above this share of its band's upper end has no margin."""


def sil_band(pfd: float) -> int:
    """From 1 to 4; or 0, if the PFD is too high for any band."""
    return sum(pfd < end for end in _UPPER_ENDS)


def band_in_words(pfd: float) -> str:
    band = sil_band(pfd)
    if not band:
        return "too high for any SIL band"
    if pfd > _AT_THE_EDGE * _UPPER_ENDS[band - 1]:
        return f"only just in the SIL {band} band"
    return f"in the SIL {band} band"


def pfd_in_words(pfd: float) -> str:
    return f"PFD {number(pfd, 3)}, {band_in_words(pfd)}"
