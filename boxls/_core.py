"""The public class, which documents the interface and delegates the work."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from astropy.table import Table
from astropy.timeseries import BasePeriodogram

from ._inputs.gate import accept, warn_of_unknown_light
from ._inputs.joining import is_collection
from ._inputs.series import Floats
from ._inputs.tables import is_table_like
from ._inputs.target import Target
from ._periodogram.box_range import choose_boxes, refuse_durations
from ._periodogram.grid import GridRequest
from ._periodogram.methods import METHODS, choose_method
from ._periodogram.normalization import check_normalization
from ._periodogram.periodogram import Periodogram
from ._results.box_fit import BoxFit

# What searches and calibrates needs SciPy, which doubles the time of the import. So it is imported
# by the methods that use it, and a spectrum does without.
if TYPE_CHECKING:
    from ._results.completeness import Completeness
    from ._results.search_result import SearchResult


class BoxFitLS(BasePeriodogram):
    """The box-fitting least squares search of Kovács, Zucker & Mazeh (2002, A&A 391, 369).

    It has the interface of `~astropy.timeseries.LombScargle`. Results have units if the input
    has. Masked rows are ignored; so, with a warning, are rows with NaN, infinity or an error
    that is not positive.

    Parameters
    ----------
    t : array-like, `~astropy.units.Quantity`, `~astropy.time.Time` or time series
        The times; plain numbers are days. Or the whole light curve, as a
        `~astropy.timeseries.TimeSeries`, `~astropy.timeseries.BinnedTimeSeries`, lightkurve
        ``LightCurve`` or ``TargetPixelFile``, `~astropy.table.Table` or pandas ``DataFrame``. Or a
        list or lightkurve collection of those, whose members are each normalised. `search` gives
        each member, segment, band and instrument its own level and noise. For a file, give what
        `read` returns.
    y : array-like, `~astropy.units.Quantity` or str, optional
        The flux or magnitude. With a time series it is a column name, and by default the usual
        one (``flux``, ``pdcsap_flux``, ``mag``).
    dy : float, array-like, `~astropy.units.Quantity` or str, optional
        The errors of ``y``. With a time series it is a column name, by default the one that
        goes with ``y``, or False for none. Without errors, the noise is estimated from the data.
    normalization : {"sr", "sde", "snr", "standard", "model", "log", "psd"}, optional
        The scale of the power; see :ref:`normalizations`.
    duty_cycle : pair of float, optional
        The shortest and longest box, as fractions of the period.
    duration : pair of float or `~astropy.units.Quantity`, optional
        The shortest and longest box, as times.
    stellar_density : float, `~astropy.units.Quantity` or pair, optional
        The star's density or a range of them; plain numbers are in solar units. Boxes run from
        0.25 to 3 times a central transit, the shortest at most 0.03 of the period and the
        longest at most 0.25. Give at most one of these three; the default is the Sun's density.
    sign : {"dimming", "brightening", "both"}, optional
        Which boxes count. ``"both"`` is the paper's Eq. 5 as printed.
    magnitudes : bool, optional
        Whether larger values of ``y`` are dimmer. By default its unit or column name decides.
    min_points : float, optional
        A box needs the weight of this many average points. 0 switches that off.
    flux_kind : str, optional
        What the flux is, which tells `search` what share of the light a depth is: ``"counts"``,
        ``"relative"``, ``"relative-1"``, ``"percent"``, ``"ppt"``, ``"ppm"`` or ``"difference"``.
        By default its unit, its product or its values decide; see :ref:`flux-kind`.
    target : `Target`, optional
        The star, in place of the one that the series or its header describes.

    Examples
    --------
    >>> import numpy as np
    >>> from boxls import BoxFitLS
    >>> rng = np.random.default_rng(0)
    >>> t = rng.uniform(0, 20, 1000)
    >>> y = 1 - 0.01 * (t % 2 < 0.1) + 0.001 * rng.normal(size=t.size)
    >>> frequency, power = BoxFitLS(t, y, 0.001).autopower()
    >>> print(f"{1 / frequency[power.argmax()]:.2f}")
    2.00
    """

    #: The values that ``method`` can take in `power`.
    available_methods: ClassVar[list[str]] = list(METHODS)

    def __init__(
        self,
        t: Any,
        y: Any = None,
        dy: Any = None,
        *,
        normalization: str = "sr",
        duty_cycle: Any = None,
        duration: Any = None,
        stellar_density: Any = None,
        sign: str = "dimming",
        magnitudes: bool | None = None,
        min_points: float = 3,
        flux_kind: str | None = None,
        target: Target | None = None,
    ) -> None:
        self.normalization = check_normalization(normalization)
        curve = accept(t, y, dy, magnitudes, flux_kind, target)
        boxes = choose_boxes(curve.units, duty_cycle, duration, stellar_density, sign, min_points)
        self._periodogram = Periodogram(curve, boxes)
        self._curve, self._units = curve, curve.units
        self._lacks_level = flux_kind != "difference" and not curve.knows_light

    @classmethod
    def from_timeseries(
        cls,
        timeseries: Table,
        signal_column_name: str | None = None,
        uncertainty: Any = None,
        **kwargs: Any,
    ) -> Self:
        """Make a periodogram from a time series, with astropy's arguments.

        Parameters
        ----------
        timeseries : `~astropy.timeseries.TimeSeries` or `~astropy.timeseries.BinnedTimeSeries`
            The light curve. Other tables, and collections, are taken as by `BoxFitLS`.
        signal_column_name : str, optional
            The column to search. By default the usual one is taken, with its errors.
        uncertainty : str, float or `~astropy.units.Quantity`, optional
            The column of errors, or one error for all. A named signal has none by default.
        **kwargs
            Passed to `BoxFitLS`.

        Returns
        -------
        `BoxFitLS`
        """
        if not is_table_like(timeseries) and not is_collection(timeseries):
            raise TypeError("timeseries must be a TimeSeries, a table or a collection of them")
        if signal_column_name is not None and uncertainty is None:
            uncertainty = False
        return cls(timeseries, signal_column_name, uncertainty, **kwargs)

    @property
    def t(self) -> Any:
        """The times of the rows in use, in the input's order."""
        return self._units.times_out(self._curve.in_input_order(self._curve.time))

    @property
    def y(self) -> Any:
        """The flux or magnitude of the rows in use."""
        return self._units.signals_out(self._curve.in_input_order(self._curve.dimness))

    @property
    def dy(self) -> Any:
        """The errors of the rows in use, or None."""
        error = self._curve.error
        return None if error is None else self._units.depths_out(self._curve.in_input_order(error))

    def autofrequency(
        self,
        samples_per_peak: float = 2,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        return_freq_limits: bool = False,
        *,
        minimum_period: Any = None,
        maximum_period: Any = None,
    ) -> Any:
        """Make a grid fine enough for the shortest box.

        It ascends from one limit to the other in steps of ``q_min / (samples_per_peak *
        baseline)``, shortened just enough to end on the limit. By default the periods run from
        0.5 d, or a tenth of the baseline if that is less, to half the baseline.

        Parameters
        ----------
        samples_per_peak : float, optional
            The number of frequencies across the narrowest peak.
        nyquist_factor : float, optional
            Sets the highest frequency, unless that is stated, as a multiple of the average
            Nyquist frequency.
        minimum_frequency, maximum_frequency : float or `~astropy.units.Quantity`, optional
            The limits of the grid.
        return_freq_limits : bool, optional
            Return only the two limits.
        minimum_period, maximum_period : float or `~astropy.units.Quantity`, optional
            The limits, as periods.

        Returns
        -------
        `~numpy.ndarray` or `~astropy.units.Quantity`
            The frequencies.
        """
        request = GridRequest(
            samples_per_peak,
            nyquist_factor,
            minimum_frequency,
            maximum_frequency,
            minimum_period,
            maximum_period,
        )
        if return_freq_limits:
            return tuple(map(self._units.frequencies_out, self._periodogram.limits(request)))
        return self._units.frequencies_out(self._periodogram.advised_grid(request))

    def autopower(
        self,
        method: str = "auto",
        method_kwds: Mapping[str, Any] | None = None,
        normalization: str | None = None,
        samples_per_peak: float = 2,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        *,
        minimum_period: Any = None,
        maximum_period: Any = None,
    ) -> tuple[Any, Any]:
        """Compute the spectrum on the automatic grid.

        Parameters
        ----------
        method, method_kwds, normalization : optional
            See `power`.
        samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency : optional
            See `autofrequency`.
        minimum_period, maximum_period : optional
            See `autofrequency`.

        Returns
        -------
        frequency, power : `~numpy.ndarray` or `~astropy.units.Quantity`
        """
        refuse_durations(method, "autopower(duration)", "autopower()")
        frequency = self.autofrequency(
            samples_per_peak,
            nyquist_factor,
            minimum_frequency,
            maximum_frequency,
            minimum_period=minimum_period,
            maximum_period=maximum_period,
        )
        return frequency, self.power(frequency, normalization, method, method_kwds=method_kwds)

    def power(
        self,
        frequency: Any,
        normalization: str | None = None,
        method: str = "auto",
        assume_regular_frequency: bool = False,
        method_kwds: Mapping[str, Any] | None = None,
    ) -> Any:
        """Compute the spectrum at the given frequencies.

        Parameters
        ----------
        frequency : array-like or `~astropy.units.Quantity`
            Frequencies (not angular) of any shape, order or spacing.
        normalization : str, optional
            Overrides the instance's.
        method : {"auto", "fast", "binned", "exact", "slow"}, optional
            See :ref:`methods`.
        assume_regular_frequency : bool, optional
            Has no effect, as no method needs a regular grid.
        method_kwds : dict, optional
            ``n_bins`` fixes the number of bins of ``"binned"``. ``instruction_set`` (``"avx512"``,
            ``"avx2"`` or ``"portable"``) overrides the choice of compiled code.

        Returns
        -------
        `~numpy.ndarray` or `~astropy.units.Quantity`
            The power, in the shape of ``frequency``. SR is 0 where no box qualifies.
        """
        refuse_durations(normalization, "power(period, duration)", "power(1 / period)")
        name = check_normalization(self.normalization if normalization is None else normalization)
        return self._periodogram.power(frequency, name, choose_method(method, method_kwds))

    def fit(self, frequency: Any) -> BoxFit:
        """Find the best box at one frequency, with its edges placed on the unbinned data.

        Parameters
        ----------
        frequency : float or `~astropy.units.Quantity`

        Returns
        -------
        `BoxFit`
            The box that gives the ``"exact"`` power. If none qualifies, the duration and depth
            are 0.
        """
        return BoxFit(self._periodogram.best_box(frequency), self._units)

    def model(self, t: Any, frequency: Any) -> Any:
        """Evaluate the best box at one frequency.

        Parameters
        ----------
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
            Times, of the same kind as the data's.
        frequency : float or `~astropy.units.Quantity`

        Returns
        -------
        `~numpy.ndarray` or `~astropy.units.Quantity`
            ``offset() + design_matrix(frequency, t) @ model_parameters(frequency)``.
        """
        return self.fit(frequency).model(t)

    def offset(self) -> Any:
        """Return the weighted mean of ``y``."""
        return self._units.signals_out(self._periodogram.series.mean)

    def model_parameters(self, frequency: Any, units: bool = True) -> Any:
        """Compute the coefficients of the columns of `design_matrix`.

        Parameters
        ----------
        frequency : float or `~astropy.units.Quantity`
        units : bool, optional
            Whether to attach the unit of the data, if they have one.

        Returns
        -------
        `~numpy.ndarray` or `~astropy.units.Quantity`
            The level outside transit less `offset`, and the change in ``y`` during transit.
        """
        parameters = self._periodogram.model_parameters(frequency)
        return self._units.depths_out(parameters) if units else parameters

    def design_matrix(self, frequency: Any, t: Any = None) -> Floats:
        """Compute the design matrix of the best box at one frequency.

        Parameters
        ----------
        frequency : float or `~astropy.units.Quantity`
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`, optional
            By default, the times of the data. Unlike LombScargle's, the rows are never divided
            by ``dy``.

        Returns
        -------
        `~numpy.ndarray`
            A column of ones, and a column that is 1 in transit and 0 outside.
        """
        return self._periodogram.design_matrix(frequency, t)

    def distribution(self, power: Any, cumulative: bool = False, *, frequency: Any = None) -> Any:
        """Evaluate the paper's distribution for one sample of a noise spectrum (Eq. 7).

        It was fitted so as to describe the highest peak, so only its upper tail is realistic.

        Parameters
        ----------
        power : array-like or `~astropy.units.Quantity`
            In the instance's normalization.
        cumulative : bool, optional
            Return the cumulative distribution, not the density.
        frequency : array-like or `~astropy.units.Quantity`, optional
            The grid whose spectrum relates the power to the SDE; by default the automatic one.

        Returns
        -------
        `~numpy.ndarray`
        """
        from ._significance.false_alarm import sample_distribution

        request = GridRequest(frequency=frequency)
        return sample_distribution(
            self._periodogram, self.normalization, request, power, cumulative
        )

    def false_alarm_probability(
        self,
        power: Any,
        method: str = "sde",
        samples_per_peak: float = 2,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        method_kwds: Mapping[str, Any] | None = None,
        *,
        minimum_period: Any = None,
        maximum_period: Any = None,
        frequency: Any = None,
    ) -> Any:
        """Estimate how often noise alone gives so high a peak anywhere on a grid.

        Parameters
        ----------
        power : array-like or `~astropy.units.Quantity`
            The height of the peak, in the instance's normalization.
        method : {"sde", "calibrated", "bootstrap"}, optional
            The paper's fit, a null from this light curve's own noise (the one to use on real
            data), or resampling. See :ref:`significance`.
        samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency : optional
            The grid that was searched; see `autofrequency`.
        method_kwds : dict, optional
            ``a``, ``b`` and ``c`` for ``"sde"``; ``random_seed`` (0) for the other two; and
            ``n_bootstraps`` (1000) for ``"bootstrap"``.
        minimum_period, maximum_period : optional
            See `autofrequency`.
        frequency : array-like or `~astropy.units.Quantity`, optional
            The grid itself, in place of the arguments that describe one.

        Returns
        -------
        float or `~numpy.ndarray`
        """
        from ._significance.false_alarm import FalseAlarms

        request = GridRequest(
            samples_per_peak,
            nyquist_factor,
            minimum_frequency,
            maximum_frequency,
            minimum_period,
            maximum_period,
            frequency,
        )
        alarms = FalseAlarms(self._periodogram, self.normalization, request, method, method_kwds)
        return alarms.probability(power)

    def false_alarm_level(
        self,
        false_alarm_probability: Any,
        method: str = "sde",
        samples_per_peak: float = 2,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        method_kwds: Mapping[str, Any] | None = None,
        *,
        minimum_period: Any = None,
        maximum_period: Any = None,
        frequency: Any = None,
    ) -> Any:
        """Invert `false_alarm_probability`, whose other arguments this takes.

        Parameters
        ----------
        false_alarm_probability : array-like
            Between 0 and 1.

        Returns
        -------
        float, `~numpy.ndarray` or `~astropy.units.Quantity`
            The power that noise exceeds so often, in the instance's normalization.
        """
        from ._significance.false_alarm import FalseAlarms

        request = GridRequest(
            samples_per_peak,
            nyquist_factor,
            minimum_frequency,
            maximum_frequency,
            minimum_period,
            maximum_period,
            frequency,
        )
        alarms = FalseAlarms(self._periodogram, self.normalization, request, method, method_kwds)
        return alarms.level(false_alarm_probability)

    def search(
        self,
        frequency: Any = None,
        *,
        max_signals: int | str = 1,
        false_alarm_threshold: float = 0.01,
        random_seed: int = 0,
        samples_per_peak: float = 2,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        minimum_period: Any = None,
        maximum_period: Any = None,
        noise: str = "auto",
        exposure: Any = None,
        mask: Any = None,
        known: Any = None,
        regressors: Any = None,
        catalog: Any = None,
    ) -> "SearchResult":
        """Find, fit and check the significant signals, one after another; see :ref:`search`.

        Give it the light curve as it was observed: it learns the star's own variation, and
        searches through that.

        Parameters
        ----------
        frequency : array-like or `~astropy.units.Quantity`, optional
            The grid to search; by default the automatic one.
        max_signals : int or "all", optional
            The most candidates to report, up to 100. ``"all"`` goes on while signals are
            significant. `SearchResult.has_more` says whether any was left out.
        false_alarm_threshold : float, optional
            The search stops at a signal whose calibrated false-alarm probability is above this.
        random_seed : int, optional
            Seeds the surrogates that calibrate the probabilities.
        samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency : optional
            See `autofrequency`.
        minimum_period, maximum_period : optional
            See `autofrequency`. A limit that is stated is never passed. Without one, periods are
            searched from 0.1 d, and a signal may be reported at its own period beyond the grid.
        noise : {"auto", "white"}, optional
            ``"white"`` assumes that there is no variation to learn.
        exposure : float, array-like or `~astropy.units.Quantity`, optional
            The length of one exposure, or of each row's. By default it is what the file stated
            or else, for even sampling, the cadence. 0 means instantaneous.
        mask : array-like of bool, optional
            True for the rows to leave out.
        known : list, optional
            Transits to leave out, each a `Candidate`, a `SingleEvent` or ``(period, epoch,
            duration)``. The epoch is a time of the same kind as the data's.
        regressors : str, list of str or array-like, optional
            What the flux may depend on linearly, such as airmass or cotrending vectors: names of
            the series' columns, or an array with a column for each; see :ref:`regressors`.
        catalog : str, path, table or list of these, optional
            Known planets, candidates and binaries, for `Candidate.matches`; see :ref:`catalogs`.
            A match changes nothing that is found, and no verdict.

        Returns
        -------
        `SearchResult`
        """
        from ._results.matching import known_near
        from ._results.search_result import SearchResult
        from ._search.findings import find_signals
        from ._search.options import Options
        from ._search.plan import plan_search

        request = GridRequest(
            samples_per_peak,
            nyquist_factor,
            minimum_frequency,
            maximum_frequency,
            minimum_period,
            maximum_period,
            frequency,
        )
        options = Options(
            max_signals,
            false_alarm_threshold,
            random_seed,
            noise,
            exposure,
            mask,
            known,
            regressors,
        )
        nearby = known_near(self._curve.target, catalog)  # A bad catalog fails before the search.
        findings = find_signals(plan_search(self._periodogram, request, options))
        result = SearchResult(findings, self.normalization, nearby)
        if self._lacks_level and (result.candidates or result.single_events):
            warn_of_unknown_light(self._curve)
        return result

    def completeness(
        self,
        periods: Any,
        depths: Any,
        *,
        method: str = "filter",
        n_trials: int | None = None,
        stellar_density: Any = None,
        max_signals: int | str = 5,
        false_alarm_threshold: float = 0.01,
        random_seed: int = 0,
        minimum_period: Any = None,
        maximum_period: Any = None,
        noise: str = "auto",
        exposure: Any = None,
        mask: Any = None,
        known: Any = None,
        regressors: Any = None,
    ) -> "Completeness":
        """Map the share of planets that `search` would report; see :ref:`completeness`.

        A planet counts if it is significant, and within 1% of its period. Its phase is random, its
        impact parameter is uniform from 0 to 0.9, and its orbit is circular. The signals that
        `search` finds are taken out first.

        Parameters
        ----------
        periods : array-like or `~astropy.units.Quantity`
            The periods of the map.
        depths : array-like or `~astropy.units.Quantity`
            Its depths at mid-transit, in the unit of ``y``, or as a share of the light in a unit
            such as per cent. There may be 10,000 cells in all.
        method : {"filter", "injection"}, optional
            Compute it from the matched filter's sums, which costs a few searches in all; or put
            each planet into the data, and search for it.
        n_trials : int, optional
            The planets in each cell: by default 64, or 20 for ``"injection"``.
        stellar_density : float or `~astropy.units.Quantity`, optional
            Sets the durations; plain numbers are in solar units. By default it is the one given to
            `BoxFitLS`, or the Sun's.
        max_signals : int or "all", optional
            The most signals to take out first.
        false_alarm_threshold, random_seed, minimum_period, maximum_period : optional
            See `search`. The seed also fixes the planets.
        noise, exposure, mask, known, regressors : optional
            See `search`.

        Returns
        -------
        `Completeness`
        """
        from ._results.completeness import map_completeness
        from ._search.options import Options

        request = GridRequest(minimum_period=minimum_period, maximum_period=maximum_period)
        options = Options(
            max_signals,
            false_alarm_threshold,
            random_seed,
            noise,
            exposure,
            mask,
            known,
            regressors,
        )
        return map_completeness(
            self._periodogram, request, options, periods, depths, method, n_trials, stellar_density
        )
