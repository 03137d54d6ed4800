"""Movement from tag returns."""

from typing import Any

import numpy as np

import fishcount as fc
from fishcount.coursework._answers import Answers, Choice, Number, one_of
from fishcount.coursework._sheet import Sheet

sheet = Sheet("bluefin/movement")

_NO_ROOT = "if you leave out the square root"
_PLAIN_MEAN = "if you average the distances; square them first, and take the root at the end"
_UNTURNED = "from the arctangent alone; add 180 degrees for a move to the south"
_NEGATIVE = "if you measure anticlockwise from north; add 360 degrees to a negative angle"


def _bearing(east: Any, north: Any) -> Any:
    return np.degrees(np.arctan2(east, north)) % 360


def _rms(distance: Any) -> Any:
    return np.sqrt(np.mean(distance**2))


@sheet.exercise("movement-pencil")
def _one_return() -> Answers:
    released, caught = 41, 39.5
    north, across = 60 * (caught - released), 60 * (-73.5 + 71)
    middle = (released + caught) / 2
    east = across * np.cos(np.radians(middle))
    no_cosine = "if you leave out the cosine of the latitude"
    return {
        "miles_north": Number(
            north,
            {
                "if you take the recapture from the release; south is negative": -north,
                "if you read 39°30′ as 39.3; a degree has 60 minutes": 60 * (39.3 - released),
                "in degrees; each is 60 nautical miles": caught - released,
            },
        ),
        "miles_east": Number(
            east,
            {
                no_cosine: across,
                "if the longitudes are positive; west is negative": -east,
                "if the cosine takes the latitude for radians": across * np.cos(middle),
                "with the latitude of release, and not the middle of the trip": across
                * np.cos(np.radians(released)),
            },
        ),
        "miles_apart": Number(
            np.hypot(east, north),
            {
                no_cosine: np.hypot(across, north),
                "if you add the two sides; use Pythagoras": abs(east + north),
            },
        ),
        "return_bearing": Number(
            _bearing(east, north),
            {
                _UNTURNED: np.degrees(np.arctan(east / north)),
                "from the arctangent of y/x; a bearing needs x/y": _bearing(north, east),
                no_cosine: _bearing(across, north),
                _NEGATIVE: _bearing(east, north) - 360,
            },
        ),
    }


@sheet.exercise("movement-think")
def _what_returns_show() -> Answers:
    return {
        "no_mean_move": Choice(
            "either",
            {
                "wandered": "They may have. But what is the mean of two equal, opposite arrows?",
                "split in two": "They may have. But where does diffusion leave the centre?",
            },
        ),
        "stayed_at_home": one_of(
            ["yes", "no", "cannot tell"],
            "cannot tell",
            "A tag gives two days of a fish's life. Where is a yearly migrant after a year?",
        ),
        "heavier_fishing": one_of(
            ["nearer", "farther", "no different"],
            "nearer",
            "With more boats about, how long does a fish have to swim before it is caught?",
        ),
    }


@sheet.exercise("movement-check")
def _back_from_rhode_island() -> Answers:
    row = fc.load("mather_1972", "table_iii_1").query("group == '7G' and days == '181-440'").iloc[0]
    m, rms = np.hypot(row.east, row.north), np.sqrt(row.mean_square_distance)
    s, root = np.sqrt(rms**2 - m**2), np.sqrt(row.fish - 1)
    # The spread is a small difference of large squares, so it magnifies any rounding.
    return {
        "shared_move": Number(
            m,
            {
                "for the RMS distance, which holds the scatter too": rms,
                "if you add the two sides; use Pythagoras": abs(row.east + row.north),
            },
        ),
        "group_spread": Number(
            s,
            {_NO_ROOT: s**2, "if you subtract the distances, and not their squares": rms - m},
            rel=0.025,
        ),
        "move_by_chance": Number(
            s / root,
            {
                "if you divide by n - 1, and not by its square root": s / root**2,
                "from the RMS distance, and not the spread": rms / root,
            },
            rel=0.025,
        ),
        "could_be_chance": one_of(
            ["yes", "no"],
            "no" if m > 2 * s / root else "yes",
            "Is the mean displacement more than twice its standard error?",
        ),
    }


@sheet.exercise("movement-simulate")
def _square_root_law() -> Answers:
    daily_sd = 10

    def after(days: int) -> Number:
        rms = daily_sd * np.sqrt(2 * days)
        mistakes = {
            _NO_ROOT: rms**2,
            _PLAIN_MEAN: daily_sd * np.sqrt(np.pi * days / 2),  # the mean of Rayleigh's law
            "from the miles north or east alone; add the squares of both": daily_sd * np.sqrt(days),
        }
        return Number(rms, mistakes, within=4 * rms / (2 * np.sqrt(2_000)))

    return {f"rms_{days}_days": after(days) for days in (10, 40, 160)}


@sheet.exercise("movement-fleet")
def _fleet_at_home() -> Answers:
    x, y = np.random.default_rng(1972).normal(0, 40, size=(2, 20_000))
    distance = np.hypot(x, y)
    near = distance[distance < 40]
    square = distance[np.maximum(abs(x), abs(y)) < 40]
    return {
        "rms_within_reach": Number(
            _rms(near),
            {
                _PLAIN_MEAN: near.mean(),
                _NO_ROOT: _rms(near) ** 2,
                "if you limit x and y separately; limit the distance": _rms(square),
            },
            rel=0.015,
        ),
        "rms_all_fish": Number(
            _rms(distance), {_PLAIN_MEAN: distance.mean(), _NO_ROOT: _rms(distance) ** 2}, rel=0.015
        ),
        "weights_mend_it": one_of(
            ["yes", "no"], "no", "Which returns would stand for the fish beyond the boats' reach?"
        ),
    }


@sheet.exercise("movement-own")
def _four_fish() -> Answers:
    moves = fc.movement(
        latitude_at_release=41,
        longitude_at_release=-71,
        latitude_at_recapture=[40.0, 39.5, 40.5, 39.75],
        longitude_at_recapture=[-73.0, -73.5, -72.0, -73.25],
        released_on=0,
        recaptured_on=[340, 335, 380, 350],
    )
    east, north = moves.east.mean(), moves.north.mean()
    return {
        "mean_bearing": Number(
            _bearing(east, north),
            {"if the longitudes are positive; west is negative": _bearing(-east, north)},
        ),
        "mean_move": Number(
            np.hypot(east, north),
            {
                "for the RMS distance, which holds the scatter too": _rms(
                    np.hypot(moves.east, moves.north)
                )
            },
        ),
    }


@sheet.project("movement-project")
def _northern_fleet(data: dict[str, Any]) -> Answers:
    moves, effort, days = fc.movement(**data["tags"]), data["effort"], data["days"]

    def means(weights: Any) -> Any:
        columns = [moves.east, moves.north, moves.east**2 + moves.north**2]
        east, north, square = np.average(columns, axis=1, weights=weights)
        m = np.hypot(east, north)
        return m / days, _bearing(east, north), (square - m**2) / (4 * days), square / (4 * days)

    speed, bearing, diffusion, with_drift = means(1 / effort)
    plain, upside_down = means(None), means(effort)
    unweighted = "if every return counts alike; weight each by 1/effort"
    by_effort = "if the weights are the effort, and not 1/effort"
    return {
        "my_plain_bearing": Number(
            plain[1],
            {
                "if you average the bearings; average the miles": np.mean(
                    _bearing(moves.east, moves.north)
                ),
                "with the weights, and this answer has none": bearing,
            },
        ),
        "my_bearing": Number(
            bearing,
            {
                unweighted: plain[1],
                by_effort: upside_down[1],
                _UNTURNED: bearing - 180,
                _NEGATIVE: bearing - 360,
            },
        ),
        "my_speed": Number(
            speed,
            {
                unweighted: plain[0],
                "for the whole displacement; divide by the days": speed * days,
                "from the RMS distance, and not the mean displacement": np.sqrt(
                    4 * with_drift / days
                ),
            },
        ),
        "my_diffusion": Number(
            diffusion,
            {
                "if the drift is left in; take m² from the mean square distance": with_drift,
                "if you divide by the days, and not by four times the days": 4 * diffusion,
                unweighted: plain[2],
            },
            rel=0.01,
        ),
    }
