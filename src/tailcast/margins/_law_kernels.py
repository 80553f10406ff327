"""The skewed t law, compiled. See :mod:`tailcast.margins.laws`; ``nu`` of infinity is the normal law."""

import math

from tailcast._numerics import kernel


@kernel
def standardisation(nu: float, tilt: float) -> tuple[float, float, float]:
    """The unit-variance t density at 0, and the mean and standard deviation of its stretched form."""
    if nu == math.inf:
        return 1 / math.sqrt(2 * math.pi), 0.0, 1.0
    peak = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / math.sqrt(math.pi * (nu - 2))
    shift = 4 * tilt * peak * (nu - 2) / (nu - 1)
    return peak, shift, math.sqrt(1 + 3 * tilt * tilt - shift * shift)


@kernel
def _beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of the incomplete beta function, by the forward recurrence of its convergents."""
    top, bottom = 1.0, 1 - (a + b) * x / (a + 1)
    last_top, last_bottom, value = 1.0, 1.0, 0.0
    for m in range(1, 500):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        last_top, last_bottom = top + even * last_top, bottom + even * last_bottom
        top, bottom = last_top + odd * top, last_bottom + odd * bottom
        scale = 1 / bottom
        previous, value = value, top * scale
        top, bottom, last_top, last_bottom = value, 1.0, last_top * scale, last_bottom * scale
        if abs(value - previous) < 1e-13 * value:
            break
    return value


@kernel
def t_tail(x: float, nu: float, peak: float) -> tuple[float, float]:
    """For the unit-variance t with this density at 0: the chance of exceeding ``|x|``, and the density at ``x``."""
    if nu == math.inf:
        return 0.5 * math.erfc(abs(x) / math.sqrt(2)), peak * math.exp(-x * x / 2)
    share = x * x / (nu - 2 + x * x)
    density = peak * math.exp((nu + 1) / 2 * math.log((nu - 2) / (nu - 2 + x * x)))
    far = share > 3 / (nu + 5)
    a, b, point = (nu / 2, 0.5, 1 - share) if far else (0.5, nu / 2, share)
    mass = density * abs(x) * _beta_fraction(a, b, point)
    return (mass / nu if far else 0.5 - mass), density


@kernel
def cdf_and_density(z: float, nu: float, tilt: float, peak: float, shift: float, spread: float) -> tuple[float, float]:
    """The last three arguments are those that :func:`standardisation` returns."""
    x = spread * z + shift
    width = 1 - tilt if x < 0 else 1 + tilt
    tail, density = t_tail(x / width, nu, peak)
    return (width * tail if x < 0 else 1 - width * tail), spread * density


@kernel
def downside_variance(nu: float, tilt: float) -> float:
    """``E[z^2; z < 0]``, from the partial moments of the t law over the longer half."""
    if tilt == 0:
        return 0.5
    peak, shift, spread = standardisation(nu, -abs(tilt))
    width = 1 + abs(tilt)
    edge = shift / width
    mass, density = t_tail(edge, nu, peak)
    first = -density * (nu - 2 + edge * edge) / (nu - 1)
    second = mass + edge * first * (nu - 1) / (nu - 2)
    longer = width * (width * (width * second - 2 * shift * first) + shift * shift * mass) / (spread * spread)
    return longer if tilt < 0 else 1 - longer
