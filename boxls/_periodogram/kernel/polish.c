#include "polish.h"

static void copy_reach(Reach *reach, int box, const Profile *profile, int edge, bool is_left)
{
    int first = edge - VECTOR / 2;
    first += first < 0 ? profile->n_bins : 0;
    first -= first >= profile->n_bins ? profile->n_bins : 0;
    float s[VECTOR], r[VECTOR];
    read_bins(profile, first, s, r);
    for (int k = 0; k < VECTOR; k++) {
        reach->s[is_left ? VECTOR - 1 - k : k][box] = s[k];
        reach->r[is_left ? VECTOR - 1 - k : k][box] = r[k];
    }
}

void polish_later(Batch *batch, const Profile *profile, Found found, const Limits *limits)
{
    int i = batch->count++;
    batch->s[i] = found.box.s;
    batch->r[i] = found.box.r;
    batch->width[i] = found.box.width;
    batch->min_width[i] = limits->min_width;
    batch->max_width[i] = found.box.width > 0 ? limits->max_width : 0;
    copy_reach(&batch->left, i, profile, found.start, true);
    copy_reach(&batch->right, i, profile, found.start + (int)found.box.width, false);
    if (batch->count == BATCH)
        polish_now(batch);
}

/* The `size` bins on each side of an edge, each side as one. The reach is 4 * size long. */
static ALWAYS_INLINE Edge edge_of(const Reach *reach, int box, int size)
{
    Edge edge = {{-0.0f, -0.0f}, {-0.0f, -0.0f}};
    UNROLL(2)
    for (int k = size; k < 2 * size; k++) {
        edge.inner.s += reach->s[k][box];
        edge.inner.r += reach->r[k][box];
        edge.outer.s += reach->s[k + size][box];
        edge.outer.r += reach->r[k + size][box];
    }
    return edge;
}

/* Keep the half of the reach that lies around the edge's new place. */
static ALWAYS_INLINE void follow(float values[][BATCH], int box, int size, int move)
{
    UNROLL(4)
    for (int k = 0; k < 2 * size; k++) {
        float in = values[k][box], still = values[k + size][box], out = values[k + 2 * size][box];
        values[k][box] = choose(move, in, still, out);
    }
}

static ALWAYS_INLINE Move move_box(const Batch *batch, int i, Edge left, Edge right, int size,
                                   float share)
{
    Box box = {batch->s[i], batch->r[i], batch->width[i]};
    Limits limits = {batch->min_width[i], batch->max_width[i], batch->rules};
    return best_move(box, left, right, (float)size, share, limits);
}

static ALWAYS_INLINE void move_all(Batch *batch, int size)
{
    for (int i = 0; i < BATCH; i++) {
        Edge left = edge_of(&batch->left, i, size), right = edge_of(&batch->right, i, size);
        Move move = move_box(batch, i, left, right, size, 1);
        batch->s[i] = move.box.s;
        batch->r[i] = move.box.r;
        batch->width[i] = move.box.width;
        follow(batch->left.s, i, size, move.left);
        follow(batch->left.r, i, size, move.left);
        follow(batch->right.s, i, size, move.right);
        follow(batch->right.r, i, size, move.right);
    }
}

static ALWAYS_INLINE Edge last_edge(const Reach *reach, int box)
{
    return (Edge){{reach->s[0][box], reach->r[0][box]}, {reach->s[1][box], reach->r[1][box]}};
}

void polish_now(Batch *batch)
{
    move_all(batch, 2);
    move_all(batch, 1);
    float scores[BATCH];
    for (int i = 0; i < BATCH; i++) {
        Edge left = last_edge(&batch->left, i), right = last_edge(&batch->right, i);
        scores[i] = move_box(batch, i, left, right, 1, 0.5f).score;
    }
    /* No box explains more than all of the variance, though rounded points can seem to. */
    for (int i = 0; i < batch->count; i++)
        *batch->scores++ = scores[i] < 1 ? scores[i] : 1;
    batch->count = 0;
}
