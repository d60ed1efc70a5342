"""The result of a search as users see it."""

import html
from pathlib import Path
from typing import TYPE_CHECKING, Any

from astropy.table import QTable

from .._inputs.describe import describe
from .._inputs.units import Units
from .._periodogram.normalization import Normalization
from .._search.loop import Findings
from .._search.signal import Signal
from .candidate import Candidate
from .table import candidate_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class SearchResult:
    """The spectrum and the candidates that `BoxFitLS.search` found. It can be pickled."""

    def __init__(self, findings: Findings, scale: Normalization, units: Units) -> None:
        self._findings = findings
        self._scale = scale
        self._units = units
        self._best = self._present(findings.best)
        self._candidates = tuple(
            self._best if signal is findings.best else self._present(signal)
            for signal in findings.signals
        )

    def _present(self, signal: Signal) -> Candidate:
        return Candidate(
            signal.measurement.transit,
            self._units,
            signal.measurement,
            signal.sde,
            signal.probability,
            any(signal is other for other in self._findings.signals),
        )

    @property
    def frequency(self) -> Any:
        """The grid that was searched."""
        return self._units.frequencies_out(self._findings.frequency.copy())

    @property
    def power(self) -> Any:
        """The spectrum before any signal was masked, in the periodogram's normalization."""
        power = self._scale.apply(self._findings.residue.copy())
        return self._units.powers_out(power, self._scale.unit_exponent)

    @property
    def candidates(self) -> list[Candidate]:
        """The significant signals, in the order found. There may be none."""
        return list(self._candidates)

    @property
    def best(self) -> Candidate:
        """The first candidate or, failing that, the strongest peak, which is not significant."""
        return self._best

    def to_table(self) -> QTable:
        """Put the candidates in a table.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each, with its numeric fields, ``n_transits``, and each check's value and
            flag (as ``odd_even`` and ``odd_even_flag``). It can be written as ECSV or FITS.
        """
        return candidate_table(self._candidates, self._units)

    def plot(self, *, title: str | None = None, figure: "Figure | None" = None) -> "Figure":
        """Draw a one-page summary: light curve, spectrum, and folds with odd and even transits.

        Parameters
        ----------
        title : str, optional
            Shown as written.
        figure : `~matplotlib.figure.Figure`, optional
            An empty figure to draw on; by default a new one from pyplot.

        Returns
        -------
        `~matplotlib.figure.Figure`
        """
        from .._plots import summary_page

        heading = self._headline() if title is None else f"{title}\n{self._headline()}"
        captions = [_caption(candidate) for candidate in self._shown]
        return summary_page(self._findings, self._scale, self._units, heading, captions, figure)

    def _save_figure(self, title: str, path: Path) -> None:
        """Write a PNG without pyplot, which needs a window system and keeps its figures."""
        from matplotlib.figure import Figure

        from .._plots.summary import page_size

        figure = Figure(figsize=page_size(len(self._shown)), layout="constrained")
        self.plot(title=title, figure=figure).savefig(path, format="png")

    def plot_spectrum(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the spectrum, with the candidates, harmonics and false-alarm levels marked.

        Parameters
        ----------
        ax : `~matplotlib.axes.Axes`, optional
            Where to draw; by default a new figure.

        Returns
        -------
        `~matplotlib.axes.Axes`
        """
        from .._plots import draw_spectrum

        return draw_spectrum(self._findings, self._scale, self._units, ax)

    def plot_fold(self, candidate: Candidate | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the folded transit, with binned points and the model.

        Parameters
        ----------
        candidate : `Candidate`, optional
            By default, `best`. The transits of the other candidates are left out.
        ax : `~matplotlib.axes.Axes`, optional
            Where to draw; by default a new figure.

        Returns
        -------
        `~matplotlib.axes.Axes`
        """
        from .._plots import draw_fold

        if not isinstance(candidate, Candidate | None):
            raise TypeError(f"candidate must be one of result.candidates, not {candidate!r}")
        return draw_fold((candidate or self._best)._measurement, self._units, ax)

    def plot_light_curve(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the light curve, with the candidates' transits marked.

        Parameters
        ----------
        ax : `~matplotlib.axes.Axes`, optional
            Where to draw; by default a new figure.

        Returns
        -------
        `~matplotlib.axes.Axes`
        """
        from .._plots import draw_light_curve

        return draw_light_curve(self._findings, self._units, ax)

    @property
    def _shown(self) -> tuple[Candidate, ...]:
        return self._candidates or (self._best,)

    def _headline(self) -> str:
        count = len(self._candidates)
        return (
            f"{count or 'No'} candidate{'' if count == 1 else 's'} with a false-alarm "
            f"probability of {self._findings.threshold:g} or less, "
            f"from {self._findings.frequency.size:,} frequencies"
        )

    def __repr__(self) -> str:
        return "\n".join([self._headline(), *map(repr, self._shown)])

    def _repr_html_(self) -> str:
        tables = "".join(candidate._repr_html_() for candidate in self._shown)
        return f"<div><p>{html.escape(self._headline())}</p>{tables}</div>"


def _caption(candidate: Candidate) -> str:
    flags = [name for name, check in candidate.checks.items() if check.flagged]
    lines = [
        *([] if candidate.significant else ["NOT SIGNIFICANT"]),
        f"period {describe(candidate.period, '.7g', candidate.period_err)}",
        f"duration {describe(candidate.duration, '.3g', candidate.duration_err)}",
        f"depth {describe(candidate.depth, '.3g', candidate.depth_err)}",
        f"S/N {candidate.snr:.1f}, pink {candidate.pink_snr:.1f}, SDE {candidate.sde:.1f}",
        f"false alarm {candidate.false_alarm_probability:.2g}",
        *([f"flag: {name}" for name in flags] or ["no flags"]),
    ]
    return "\n".join(lines)
