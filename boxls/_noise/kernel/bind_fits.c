/* The Python bindings by which a noise model and its sinusoids are fitted. */
#include "binding.h"

enum { KINDS = ROWS, LENGTH, LAPSE, LOGS, VARIANCE, VALUES, IS_USED, SLOPES = MOVES };

/* The number of a model's parameters, or 0 if its terms or its steps are not valid. */
static int count_logs(const Call *call)
{
    const Py_buffer *b = call->buffers;
    const uint8_t *kinds = b[KINDS].buf;
    if (b[KINDS].len < 1 || b[KINDS].len > MAX_TERMS || b[LAPSE].len < 1 ||
        b[LAPSE].len != doubles(call, LENGTH))
        return 0;
    int count = 1;
    for (int t = 0; t < b[KINDS].len; count += n_parameters(kinds[t++]))
        if (kinds[t] > OSCILLATOR)
            return 0;
    return count;
}

PyObject *py_moves(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    double level_variance;
    if (!PyArg_ParseTuple(args, "y*dy*y*y*w*", &b[KINDS], &level_variance, &b[LENGTH], &b[LAPSE],
                          &b[LOGS], &b[MOVES]))
        return NULL;
    const Steps steps = {b[LAPSE].len, b[LENGTH].buf, b[LAPSE].buf};
    const int n_logs = count_logs(&call);
    const Terms terms = {(int)b[KINDS].len, b[KINDS].buf, level_variance};
    const bool fits = n_logs && doubles(&call, LOGS) == n_logs &&
                      b[MOVES].len == count_pairs(&terms) * steps.size * (Py_ssize_t)sizeof(Move);
    if (fits)
        fill_moves(&steps, &terms, b[LOGS].buf, b[LOGS].buf, b[MOVES].buf, b[MOVES].buf);
    return finish(&call, fits);
}

PyObject *py_evaluate(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    double level_variance, value = 0;
    if (!PyArg_ParseTuple(args, "y*dy*y*y*y*y*y*w*w*", &b[KINDS], &level_variance, &b[LENGTH],
                          &b[LAPSE], &b[STEP_TO], &b[VARIANCE], &b[VALUES], &b[IS_USED], &b[LOGS],
                          &b[SLOPES]))
        return NULL;
    const int n_logs = count_logs(&call);
    const ptrdiff_t size = b[IS_USED].len, n_rows = n_logs ? doubles(&call, LOGS) / n_logs : 0;
    const ptrdiff_t n_slopes = doubles(&call, SLOPES);
    bool ok = true;
    const bool fits = n_rows > 0 && set_steps(&call, b[LAPSE].len) && call.model.size == size &&
                      doubles(&call, VARIANCE) == size && doubles(&call, VALUES) == size &&
                      (!n_slopes || (n_rows == 1 && n_slopes == n_logs * (n_logs + 1)));
    if (fits) {
        const Terms terms = {(int)b[KINDS].len, b[KINDS].buf, level_variance};
        const Steps steps = {b[LAPSE].len, b[LENGTH].buf, b[LAPSE].buf};
        call.model.n_terms = count_pairs(&terms);
        const Problem problem = {call.model,      steps,         terms,
                                 b[VARIANCE].buf, b[VALUES].buf, b[IS_USED].buf};
        Py_BEGIN_ALLOW_THREADS
        ok = evaluate(&problem, n_logs, n_rows, b[LOGS].buf, n_slopes ? b[SLOPES].buf : NULL,
                      &value);
        Py_END_ALLOW_THREADS
    }
    return release(&call, fits, ok) ? PyFloat_FromDouble(value) : NULL;
}

PyObject *py_refit_wave(PyObject *Py_UNUSED(module), PyObject *args)
{
    enum { BASIS = EXPOSURE, WHITE };
    Call call = {0};
    Py_buffer *b = call.buffers;
    Wave wave = {0};
    int n_moves;
    double least_gain;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*w*dddid", &call.model.n_terms, &b[MOVES], &b[STEP_TO],
                          &b[ROWS], &b[TIME], &b[BASIS], &b[WHITE], &wave.frequency, &wave.real,
                          &wave.imaginary, &n_moves, &least_gain))
        return NULL;
    const ptrdiff_t size = doubles(&call, TIME);
    bool ok = true;
    const bool fits = has_rows(&call) && call.model.size == size &&
                      doubles(&call, WHITE) == size && doubles(&call, BASIS) % size == 0;
    if (fits) {
        const Whitening whitening = {call.model, b[ROWS].buf, b[TIME].buf,
                                     doubles(&call, BASIS) / size, b[BASIS].buf};
        Py_BEGIN_ALLOW_THREADS
        ok = refit_wave(&whitening, n_moves, least_gain, b[WHITE].buf, &wave);
        Py_END_ALLOW_THREADS
    }
    if (!release(&call, fits, ok))
        return NULL;
    return Py_BuildValue("dddd", wave.frequency, wave.real, wave.imaginary, wave.gain);
}

PyObject *py_gram(PyObject *Py_UNUSED(module), PyObject *args)
{
    Call call = {0};
    Py_buffer *b = call.buffers;
    int n_rows;
    if (!PyArg_ParseTuple(args, "iy*w*", &n_rows, &b[ROWS], &b[SUMS]))
        return NULL;
    const bool fits = n_rows > 0 && doubles(&call, SUMS) == (int64_t)n_rows * n_rows;
    if (fits) {
        Py_BEGIN_ALLOW_THREADS
        add_gram(b[ROWS].buf, n_rows, doubles(&call, ROWS) / n_rows, b[SUMS].buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&call, fits);
}
