"""A simulated recording with markers, whose plumes, gases, lag and gain are known."""

import numpy as np
from scipy.signal import lfilter

from app.campaign.opening import open_campaign
from core.measurements.campaign import Source
from core.measurements.series import Block, Channel
from core.quantities.times import SECOND, parse_time, parse_zone
from db import catalogue, recordings, series, sources

START = parse_time("2025-06-10 10:00", parse_zone("UTC"))
SECONDS = np.arange(1800)
LAG, GAIN, ZERO, SPAN = 7, 1.02, 1.5, 600
LORRIES = (505, 525), (1500, 1512)  # at the inlet, as are the gases' times
SPAN_FLOWS, ZERO_FLOWS = (1000, 1180), (1180, 1300)
MARKS = [
    (120, "marker", "Puff test"),
    (300, "marker", "Puff test"),
    (400, "note", "Road works <b>& a bus"),
    (500, "marker", "Lorry"),
    (515, "marker", "Lorry"),
    (750, "marker", "Lorry"),  # no exhaust reached the inlet
    (850, "marker", "Traffic light"),
    (SPAN_FLOWS[0], "marker", "Span gas"),
    (ZERO_FLOWS[0], "marker", "Span gas"),
    (1515, "marker", "Lorry"),
]
LAP = 200  # s for a circle of 300 m


def at(second):
    return START + round(second * SECOND)


def place(second):
    turn = 2 * np.pi * np.asarray(second) / LAP
    return 52 + 300 * np.sin(turn) / 111_270, 3 + 300 * np.cos(turn) / 68_680


def true_air():
    return 420 + 2 * np.sin(SECONDS / 47) + 1.5 * np.sin(SECONDS / 11) + 40 * np.exp(-(((SECONDS - 600) / 4) ** 2))


def readings():
    air = true_air()
    for first, last in LORRIES:
        air[first:last] += 90
    for second, _, text in MARKS:
        air[second : second + 6] += 900 * (text == "Puff test")
    air[slice(*SPAN_FLOWS)], air[slice(*ZERO_FLOWS)] = SPAN, 0
    # The cell is flushed by half each second, so a step is half way after the lag itself.
    mixed = lfilter([0.5], [1, -0.5], np.r_[np.full(LAG + 30, air[0]), air[:-LAG]])[30:]
    return GAIN * mixed + ZERO + np.random.default_rng(1).normal(0, 0.2, len(air))


def record(path, platform_id=1, marks=MARKS, until=1800, finished=True, more_logs=None):
    """An analyser's log and a GPS's, stored as the recorder stores them."""
    latitude, longitude = place(SECONDS)
    wind = (350 + 20 * (SECONDS % 2)) % 360
    logs = {
        "analyser": {"co2": readings(), "wind_direction": wind},
        "gps": {"latitude": latitude, "longitude": longitude},
    } | (more_logs or {})
    with open_campaign(path) as store, store.transaction():
        for name, columns in logs.items():
            spans = [(START, at(until - 1))]
            blank = Source(0, platform_id, "recording", name, "nmea", name, 0, until, True, START, {}, spans, [])
            source = sources.add_source(store, blank)
            channels = [
                Channel(key, None, key, values[:until].astype(float), np.zeros(until, np.uint8))
                for key, values in columns.items()
            ]
            series.append_block(store, source.id, Block(START + SECONDS[:until] * SECOND, None, channels))
            recordings.add_recording(store, source.id, {"protocol": "nmea", "port": name, "platform": "van"})
            if finished:
                recordings.finish_recording(store, source.id, at(until))
        for second, kind, text in marks:
            catalogue.write_log(store, kind, text, at(second), platform_id)
