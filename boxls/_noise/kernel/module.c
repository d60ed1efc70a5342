/* The Python module, with the bindings of the filter and its templates. */
#include "binding.h"

static PyObject *py_factor(PyObject *Py_UNUSED(module), PyObject *args)
{
    enum { VARIANCE = TIME };
    Call call = {0};
    Py_buffer *b = call.buffers;
    if (!PyArg_ParseTuple(args, "iy*y*w*y*", &call.model.n_terms, &b[MOVES], &b[STEP_TO], &b[ROWS],
                          &b[VARIANCE]))
        return NULL;
    bool fits = has_rows(&call) && doubles(&call, VARIANCE) == call.model.size;
    if (fits) {
        Py_BEGIN_ALLOW_THREADS
        factor(&call.model, b[VARIANCE].buf, b[ROWS].buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&call, fits);
}

static PyObject *py_couple(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    if (!PyArg_ParseTuple(args, "iy*y*w*", &call.model.n_terms, &b[MOVES], &b[STEP_TO], &b[ROWS]))
        return NULL;
    bool fits = has_rows(&call);
    if (fits) {
        Py_BEGIN_ALLOW_THREADS
        couple(&call.model, b[ROWS].buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&call, fits);
}

static PyObject *py_apply(PyObject *Py_UNUSED(module), PyObject *args)
{
    enum { INPUT = TIME, OUTPUT };
    Call call = {0};
    Py_buffer *b = call.buffers;
    int is_transposed;
    if (!PyArg_ParseTuple(args, "iy*y*y*py*w*", &call.model.n_terms, &b[MOVES], &b[STEP_TO],
                          &b[ROWS], &is_transposed, &b[INPUT], &b[OUTPUT]))
        return NULL;
    ptrdiff_t total = doubles(&call, INPUT);
    bool fits = has_rows(&call) && total % call.model.size == 0 &&
                doubles(&call, OUTPUT) == total;
    if (fits) {
        Py_BEGIN_ALLOW_THREADS
        apply(&call.model, b[ROWS].buf, is_transposed, total / call.model.size, b[INPUT].buf,
              b[OUTPUT].buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&call, fits);
}

static bool set_filter(Call *call, double longest_exposure, Filter *filter)
{
    const Py_buffer *b = call->buffers;
    const ptrdiff_t size = doubles(call, TIME);
    const bool fits = has_rows(call) && size == call->model.size &&
                      doubles(call, EXPOSURE) == size && doubles(call, SOLVED) == size;
    *filter = (Filter){call->model,     b[ROWS].buf,   b[TIME].buf,
                       b[EXPOSURE].buf, b[SOLVED].buf, longest_exposure};
    return fits;
}

static PyObject *py_slide(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    double longest, duration, step, least_snr;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*dy*y*dddw*", &call.model.n_terms, &b[MOVES],
                          &b[STEP_TO], &b[ROWS], &b[TIME], &b[EXPOSURE], &longest, &b[SOLVED],
                          &b[SHAPES], &duration, &step, &least_snr, &b[EVENTS]))
        return NULL;
    Filter filter;
    ptrdiff_t count = 0;
    const bool fits = set_filter(&call, longest, &filter) && doubles(&call, SHAPES) == N_NODES &&
                      b[EVENTS].len == 2 * call.model.size * (Py_ssize_t)sizeof(Event);
    if (fits) {
        Py_BEGIN_ALLOW_THREADS
        count = slide(&filter, b[SHAPES].buf, duration, step, least_snr, b[EVENTS].buf);
        Py_END_ALLOW_THREADS
    }
    return release(&call, fits, count >= 0) ? PyLong_FromSsize_t(count) : NULL;
}

static PyObject *py_decays(PyObject *Py_UNUSED(module), PyObject *args)
{
    enum { FADING = SHAPES };
    Call call = {0};
    Py_buffer *b = call.buffers;
    double longest, least_snr;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*dy*y*dw*", &call.model.n_terms, &b[MOVES], &b[STEP_TO],
                          &b[ROWS], &b[TIME], &b[EXPOSURE], &longest, &b[SOLVED], &b[FADING],
                          &least_snr, &b[EVENTS]))
        return NULL;
    Filter filter;
    ptrdiff_t count = 0;
    const bool fits = set_filter(&call, longest, &filter) &&
                      set_steps(&call, doubles(&call, FADING) / LANES) &&
                      b[EVENTS].len == call.model.size * (Py_ssize_t)sizeof(Decay);
    if (fits) {
        Py_BEGIN_ALLOW_THREADS
        count = scan_decays(&filter, b[FADING].buf, least_snr, b[EVENTS].buf);
        Py_END_ALLOW_THREADS
    }
    return release(&call, fits, true) ? PyLong_FromSsize_t(count) : NULL;
}

static PyObject *py_climb(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    Filter filter;
    Ascent ascent = {.filter = &filter};
    double longest, step;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*dy*y*ddddddddw*", &call.model.n_terms, &b[MOVES],
                          &b[STEP_TO], &b[ROWS], &b[TIME], &b[EXPOSURE], &longest, &b[SOLVED],
                          &b[SHAPES], &ascent.freedom, &ascent.sigma, &ascent.most_surprise,
                          &ascent.least_score, &ascent.shortest, &ascent.longest, &ascent.middle,
                          &step, &b[EVENTS]))
        return NULL;
    bool ok = true;
    const bool fits = set_filter(&call, longest, &filter) && doubles(&call, SHAPES) == N_NODES &&
                      b[EVENTS].len % (Py_ssize_t)sizeof(Peak) == 0;
    if (fits) {
        ascent.heights = b[SHAPES].buf;
        Py_BEGIN_ALLOW_THREADS
        ok = climb(&ascent, step, b[EVENTS].buf, b[EVENTS].len / (Py_ssize_t)sizeof(Peak));
        Py_END_ALLOW_THREADS
    }
    return release(&call, fits, ok) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *py_sums(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    double longest, freedom;
    Py_ssize_t first, end;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*dy*y*y*dw*nn", &call.model.n_terms, &b[MOVES],
                          &b[STEP_TO], &b[ROWS], &b[TIME], &b[EXPOSURE], &longest, &b[SOLVED],
                          &b[SHAPES], &b[EVENTS], &freedom, &b[SUMS], &first, &end))
        return NULL;
    Filter filter;
    ptrdiff_t count = doubles(&call, EVENTS) / 3;
    bool is_shared = doubles(&call, SHAPES) == N_NODES;
    bool ok = true, fits = set_filter(&call, longest, &filter) &&
                           doubles(&call, SUMS) == 3 * count && 0 <= first && first <= count &&
                           (is_shared || doubles(&call, SHAPES) == count * N_NODES);
    if (fits) {
        double *in = (double *)b[EVENTS].buf + first, *out = (double *)b[SUMS].buf + first;
        const Trains trains = {
            .count = (end < count ? end : count) - first,
            .period = in, .epoch = in + count, .duration = in + 2 * count,
            .heights = (double *)b[SHAPES].buf + (is_shared ? 0 : first * N_NODES),
            .share_heights = is_shared, .freedom = freedom,
            .a = out, .b = out + count, .score = out + 2 * count};
        Py_BEGIN_ALLOW_THREADS
        ok = sum_trains(&filter, &trains);
        Py_END_ALLOW_THREADS
    }
    return release(&call, fits, ok) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *py_sample(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    if (!PyArg_ParseTuple(args, "y*w*y*", &b[SHAPES], &b[TIME], &b[EXPOSURE]))
        return NULL;
    const ptrdiff_t n_shapes = doubles(&call, SHAPES) / N_NODES;
    const ptrdiff_t size = n_shapes ? doubles(&call, TIME) / n_shapes : 0;
    bool fits = doubles(&call, TIME) == n_shapes * size && b[TIME].len == b[EXPOSURE].len;
    for (ptrdiff_t i = 0; fits && i < n_shapes; i++)
        sample_shape((double *)b[SHAPES].buf + i * N_NODES, size, (double *)b[TIME].buf + i * size,
                     (double *)b[EXPOSURE].buf + i * size);
    return finish(&call, fits);
}

static PyObject *py_scores(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    double freedom;
    if (!PyArg_ParseTuple(args, "y*dw*", &b[EVENTS], &freedom, &b[TIME]))
        return NULL;
    const ptrdiff_t n_rows = doubles(&call, TIME);
    const ptrdiff_t count = n_rows ? doubles(&call, EVENTS) / 2 / n_rows : 0;
    bool fits = doubles(&call, EVENTS) == 2 * n_rows * count;
    for (ptrdiff_t i = 0; fits && i < n_rows; i++)
        ((double *)b[TIME].buf)[i] = train_score((Sums *)b[EVENTS].buf + i * count, count, freedom);
    return finish(&call, fits);
}

static PyObject *py_profiles(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    if (!PyArg_ParseTuple(args, "y*w*", &b[EVENTS], &b[SHAPES]))
        return NULL;
    const double *pairs = b[EVENTS].buf;
    ptrdiff_t count = doubles(&call, EVENTS) / 2;
    bool fits = doubles(&call, SHAPES) == count * N_NODES;
    for (ptrdiff_t i = 0; fits && i < count; i++)
        transit_profile(pairs[2 * i], pairs[2 * i + 1], (double *)b[SHAPES].buf + i * N_NODES);
    return finish(&call, fits);
}

static PyMethodDef functions[] = {
    {"moves", py_moves, METH_VARARGS, "Fill in the moves of a model."},
    {"profiles", py_profiles, METH_VARARGS, "Fill in a transit's profile for each pair."},
    {"evaluate", py_evaluate, METH_VARARGS, "The likeliest of several models, or one's slopes."},
    {"refit_wave", py_refit_wave, METH_VARARGS, "Fit one sinusoid to whitened data."},
    {"factor", py_factor, METH_VARARGS, "Fill in the rows of one model, up to the gains."},
    {"couple", py_couple, METH_VARARGS, "Fill in the rest of the rows."},
    {"slide", py_slide, METH_VARARGS, "Fill in the events that stand out, and count them."},
    {"decays", py_decays, METH_VARARGS, "Fill in the decays that stand out, and count them."},
    {"gram", py_gram, METH_VARARGS, "Add the product of each two rows to a square."},
    {"apply", py_apply, METH_VARARGS, "Apply L^-1, or its transpose, to each series."},
    {"climb", py_climb, METH_VARARGS, "Move each peak one round toward the nearest maximum."},
    {"sums", py_sums, METH_VARARGS, "Fill in a, b and the score of each event or train."},
    {"scores", py_scores, METH_VARARGS, "Fill in the score of each row of events' a and b."},
    {"sample", py_sample, METH_VARARGS, "Replace each time by the mean of its row's shape."},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "_kalman", .m_methods = functions};

static int add_float(PyObject *module, const char *name, double value)
{
    PyObject *number = PyFloat_FromDouble(value);
    int status = PyModule_AddObjectRef(module, name, number);
    Py_XDECREF(number);
    return status;
}

PyMODINIT_FUNC PyInit__kalman(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddIntMacro(module, N_NODES) || PyModule_AddIntMacro(module, LANES) ||
                   add_float(module, "NO_WEIGHT", NO_WEIGHT) ||
                   add_float(module, "LEAST_SCALE", LEAST_SCALE)))
        Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    /* No state outlives a call, so calls from several threads need no lock. */
    if (module && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED))
        Py_CLEAR(module);
#endif
    return module;
}
