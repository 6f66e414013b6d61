"""Drawdown in time."""

import numpy as np
from scipy.special import kve

from aforo.errors import InputError


def _invert(transform, t):
    out = np.zeros(t.shape)
    window = np.floor(np.log10(t))
    n, alpha = 30, 0.8
    h = 4.5 / n
    w = 1j * h * np.arange(n + 1) - alpha
    for k in np.unique(window):
        mu = 6 / 10 ** (k + 1)
        p = mu * (1 + np.sin(w))
        weight = h * mu * np.cos(w) / np.pi
        weight[0] /= 2
        here = window == k
        out[here] = (np.exp(np.outer(t[here], p)) * weight * transform(p, here)).real.sum(-1)
    return out


def _span(aq, screen):
    if screen is None or aq.thickness is None:
        return 0.0, 1.0
    return tuple(
        np.clip([1 - (d - aq.top) / aq.thickness for d in (screen.bottom, screen.top)], 0, 1)
    )


def _kernel(aq, well, r, screen, p):
    T, p = aq.transmissivity, p[:, None]
    q2 = (p * aq.storativity + aq.declaration.term(p, aq.parameters)) / T
    rw = well.radius or 0
    pumped = _span(aq, well.screen)
    lam, scale = np.zeros(1), 0.0
    if aq.declaration.water_table or pumped != (0, 1):
        scale = aq.anisotropy / aq.thickness**2
        count = int(min(60, 3 + 5 / (np.sqrt(scale) * max(r.min(), rw))))
        if well.casing_radius:
            count = 60
        lam = n = np.pi * np.arange(count)
        if aq.declaration.water_table:
            g = p * aq.parameters["specific_yield"] / (scale * T)
            lam = np.where(n == 0, np.sqrt(g / (1 + g * 0.405)), n + np.arctan(g / (n + 1.0)))
            for _ in range(8):
                lam = lam - (lam - n - np.arctan(g / lam)) / (1 + g / (lam * lam + g * g))

    def mean(span):
        return np.cos(lam * (span[0] + span[1]) / 2) * np.sinc(
            lam * (span[1] - span[0]) / (2 * np.pi)
        )

    q = np.sqrt(q2 + scale * lam**2)
    weight = mean(pumped) * 2 / (1 + np.sinc(2 * lam / np.pi))

    def radial(r):
        if well.casing_radius is None:
            return kve(0, q * r) * np.exp(-q * r)
        return kve(0, q * r) * np.exp(-q * (r - rw)) / (q * rw * kve(1, q * rw))

    s = (weight * mean(_span(aq, screen)) * radial(np.maximum(r, rw)[:, None, None])).sum(-1)
    a = 0
    if rw:
        a = (weight * mean(pumped) * radial(rw)).sum(-1) + well.skin
        s = np.where(r[:, None] <= rw, a, s)
    return np.nan_to_num(s / (2 * np.pi * T + np.pi * (well.casing_radius or 0) ** 2 * p[:, 0] * a))


def _check(well, r):
    if well.radius is None and np.any(r <= 0):
        raise InputError(
            "A point lies on the axis of a well that has no radius. Give the well a `radius`.",
            "radius",
        )


def _respond(aq, well, distance, time, screen, power):
    screens = np.asarray(screen, dtype=object)
    r, t, screens = np.broadcast_arrays(
        np.asarray(distance, float), np.asarray(time, float), screens
    )
    _check(well, r)
    out = np.zeros(r.shape)
    form = aq.declaration.closed_form
    if power and form and well.casing_radius is None and _span(aq, well.screen) == (0, 1):
        on, rw = t > 0, well.radius or 0
        out[on] = form.response(aq.parameters, np.maximum(r[on], rw), t[on]) + (
            r[on] <= rw
        ) * well.skin / (2 * np.pi * aq.transmissivity)
        return out
    for one in set(np.asarray(screen, dtype=object).ravel()):
        on = (t > 0) & (screens == one)

        def transform(p, here):
            rs, back = np.unique(r[on][here], return_inverse=True)
            return (_kernel(aq, well, rs, one, p) / p**power)[back]

        out[on] = np.maximum(_invert(transform, t[on]), 0)
    return out


def unit_response(aquifer, well, distance, time, screen=None, *, rough=False):
    return _respond(aquifer, well, distance, time, screen, 1)


def slug_response(aquifer, well, distance, time, screen=None, *, rough=False):
    return _respond(aquifer, well, distance, time, screen, 0)


def drawdown(aquifer, well, schedule, distance, time, screen=None, *, rough=False):
    r, t = np.asarray(distance, float), np.asarray(time, float)
    s = sum(c * unit_response(aquifer, well, r, t - t0, screen) for t0, c in schedule.changes())
    rate = schedule.rate_at(t)
    return s + (r <= (well.radius or 0)) * well.well_loss * rate * abs(rate)


def steady_response(aquifer, well, distance, screen=None, *, with_river=False):
    r = np.asarray(distance, float)
    _check(well, r)
    if not aquifer.declaration.has_steady_state and not with_river:
        raise InputError(
            "This aquifer has no steady state without a `constant_head` boundary.", "times"
        )
    p = 0 if aquifer.declaration.has_steady_state else 1e-25
    return _kernel(aquifer, well, r.ravel(), screen, np.array([p + 0j])).real.reshape(r.shape)


def river_share(aquifer, well, distance, time):
    x, t = np.broadcast_arrays(np.asarray(distance, float), np.asarray(time, float))
    out, on = np.zeros(t.shape), t > 0

    def transform(p, here):
        q = np.sqrt(
            (
                p * aquifer.storativity
                + aquifer.declaration.term(p, aquifer.parameters)
                + p * aquifer.parameters.get("specific_yield", 0) * aquifer.declaration.water_table
            )
            / aquifer.transmissivity
        )
        return np.exp(-q * x[on][here, None]) / p

    out[on] = _invert(transform, np.minimum(t[on], 1e20))
    return out
