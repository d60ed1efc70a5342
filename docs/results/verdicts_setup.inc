False signals are those that pass ``false_alarm_threshold=0.5``. Each stretch is shuffled 14 times, in pieces of 4 to 8 d, so its copies are not independent. Each stretch is also given one companion of each kind:

- detached: 1 to 9 d, with radius ratios of 0.3 to 0.8 and surface brightness ratios of 0.2 to 0.7.
- eccentric: As the detached, from 3 d, with eccentricities of 0.1 to 0.4.
- twins: 2 to 8 d, with equal eclipses 0.505 to 0.52 apart in phase, diluted to S/N 30 to 100.
- diluted: As the detached, but diluted to S/N 30 to 100.
- grazing: Radius ratios of 0.4 to 0.7 and impacts of 0.9 to 1.15, 1 to 9 d, with no second eclipse.
- ellipsoidal: A dark star of a planet's size and 0.1 to 0.3 of an F star's mass, at 0.8 to 2 d.
- hot Jupiter: 0.8 to 3 d, 1 to 10 Jupiter masses, a dark night, and a day of 0.2 to 1 times (Rp/a)^2.

LEO-Vetter 1.2.0 ran its flux tests with default thresholds, on the ephemerides that boxls found. It was given the raw flux, that flux over a biweight trend (0.5 d or 3 durations, with the transits masked and flares clipped), and the Sun's parameters. Short cadences were binned to 10 minutes. Its thresholds are meant for detrended TESS dwarfs with three transits or more, and many of these stars vary too fast for that filter. It raised an error on 0 of 627 signals, which count as not passing.
