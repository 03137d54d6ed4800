"""The personal studies of the lessons on mortality, movement and growth."""

import numpy as np
import pandas as pd

from fishcount.simulate._returns import returns
from fishcount.simulate._single_fish import growth, movement
from fishcount.simulate._studies.study import Studies, Study


def _shrinking_fleet(rng: np.random.Generator) -> Study:
    """The fish are tagged late in the season, and the fleet then dwindles."""
    released, F, X = int(rng.integers(6_000, 9_000)), rng.uniform(0.2, 0.3), rng.uniform(0.4, 0.7)
    trend = rng.uniform(0.68, 0.78) ** np.arange(12) * rng.uniform(0.95, 1.05, 12)
    boat_days = np.round(rng.uniform(700, 1_000) * trend).astype(int)
    fishing = F * boat_days / boat_days[0]
    fishing[0] *= rng.uniform(0.15, 0.3)  # the part of the first season that was left
    tags = returns(
        released=released, fishing_mortality=fishing, other_mortality=X, n_years=12, seed=rng
    )
    # Three years of losses lie between the returns of year 1 and those of year 4.
    return {"returns": tags, "boat_days": boat_days}, {"mortality": float(X + fishing[1:4].mean())}


def _bluefin(rng: np.random.Generator) -> Study:
    released, F, X = int(rng.integers(800, 1500)), rng.uniform(0.2, 0.6), rng.uniform(0.4, 0.9)
    tags = returns(released=released, fishing_mortality=F, other_mortality=X, n_years=9, seed=rng)
    truth = {"survival": float(np.exp(-F - X)), "fishing_mortality": F, "other_mortality": X}
    return {"released": released, "returns": tags}, truth


def _northern_fleet(rng: np.random.Generator) -> Study:
    """The fish drift southwest, but most of the boats are north of the release."""
    days, latitude = int(rng.integers(18, 26)), 39.0
    speed, bearing, daily_sd = rng.uniform(2.5, 3.5), rng.uniform(205, 235), rng.uniform(9, 12)
    fish = movement(
        days_at_liberty=np.full(8_000, days),
        latitude_at_release=latitude,
        longitude_at_release=-68,
        north_per_day=speed * np.cos(np.radians(bearing)),
        east_per_day=speed * np.sin(np.radians(bearing)),
        daily_sd=daily_sd,
        seed=rng,
    ).round(3)
    busy, quiet = rng.integers(350, 450), rng.integers(45, 60)
    effort = np.where(fish.latitude_at_recapture > latitude, busy, quiet)
    caught = rng.random(len(fish)) < 0.0005 * effort
    data = {"tags": fish[caught].reset_index(drop=True), "effort": effort[caught], "days": days}
    return data, {"speed": speed, "bearing": bearing, "diffusion": daily_sd**2 / 2}


def _rough_lengths(rng: np.random.Generator) -> Study:
    """Every length has an error, which a trial on other fish measures."""
    K, limit, error = rng.uniform(0.12, 0.18), rng.uniform(240, 300), rng.uniform(4, 5.5)
    days = rng.integers(200, 700, 600)
    fish = growth(
        length_at_release=rng.uniform(60, 140, days.size),
        years_at_liberty=days / 365,
        growth_rate=K,
        asymptotic_length=limit,
        asymptote_sd=0.08 * limit,
        measurement_sd=error,
        seed=rng,
    )
    tags = {
        "first": fish["length_at_release"].round(1),
        "second": fish["length_at_recapture"].round(1),
        "days": days,
    }
    once, again = rng.normal(rng.uniform(60, 140, 150), error, (2, 150)).round(1)
    data = {"tags": pd.DataFrame(tags), "trial": pd.DataFrame({"once": once, "again": again})}
    return data, {"growth_rate": K, "asymptotic_length": limit, "measurement_sd": error}


STUDIES: Studies = {
    "bluefin/mortality": _shrinking_fleet,
    "bluefin/exploitation": _bluefin,
    "bluefin/movement": _northern_fleet,
    "bluefin/growth": _rough_lengths,
}
