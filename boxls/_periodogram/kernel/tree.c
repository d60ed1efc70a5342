#include "tree.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One step in a node's frequency moves its two ends by this many bins against each other.
 * Larger is quicker and blurs more; benchmarks/speed.py shows both. */
#define DRIFT_PER_STEP 4.0

/* Folding one point takes about as long as merging this many bins. */
#define BINS_PER_POINT 6.0

/* A level is added only when nodes would otherwise have more children than this. Few wide
 * levels cost little more than many narrow ones, and every level blurs the fold. */
#define WIDEST_SPLIT 7.0

/* Bounds the blur, and the memory, however the times are clustered. */
#define MAX_DEPTH 4

/* Even sampling puts values exactly on boundaries, where round-off would choose the side and
 * make results depend on the time origin. Boundaries are moved by this to avoid that. */
#define NUDGE 3.81966e-5

/* For values that are not negative. A cast is much quicker than floor() without SSE4. */
static int64_t nearest_integer(double value)
{
    return (int64_t)(value + (0.5 - NUDGE));
}

static double span_of(const Tree *tree, const Node *node)
{
    const double *time = tree->series->time + node->first_point;
    return time[node->n_points - 1] - time[0];
}

static Bin *profile_of(const Tree *tree, int index)
{
    return tree->profiles + (size_t)index * (size_t)(tree->n_bins + BLOCK);
}

/* The work is least when every level, and the folding of leaves, costs the same. */
static int best_split(const Tree *tree, const Node *node)
{
    double cost_in_merges = (double)node->n_points * BINS_PER_POINT / tree->n_bins;
    if (cost_in_merges <= WIDEST_SPLIT || span_of(tree, node) == 0 || node->depth == MAX_DEPTH)
        return 0;
    double stages = ceil(log(cost_in_merges) / log(WIDEST_SPLIT));
    stages = fmin(stages, MAX_DEPTH - node->depth + 1);
    return (int)nearest_integer(fmin(pow(cost_in_merges, 1 / stages), MAX_CHILDREN));
}

static ptrdiff_t first_after(const double *time, ptrdiff_t low, ptrdiff_t high, double limit)
{
    while (low < high) {
        ptrdiff_t middle = low + (high - low) / 2;
        if (time[middle] <= limit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A node spans only its own points, so gaps cost nothing. */
static bool add_node(Tree *tree, ptrdiff_t first, ptrdiff_t end, int depth)
{
    if (tree->n_nodes == tree->node_capacity) {
        int capacity = 2 * tree->node_capacity + MAX_CHILDREN;
        Node *nodes = realloc(tree->nodes, (size_t)capacity * sizeof *nodes);
        if (!nodes)
            return false;
        tree->nodes = nodes;
        tree->node_capacity = capacity;
    }
    const double *time = tree->series->time;
    tree->nodes[tree->n_nodes++] = (Node){.first_point = first,
                                          .n_points = end - first,
                                          .depth = depth,
                                          .centre = (time[first] + time[end - 1]) / 2,
                                          .coverage = 1,
                                          .multiple = -1};
    return true;
}

/* Between long gaps, nodes are short and seldom refolded, so finer steps cost little there.
 * They are also most needed there, as the grid's own error is worst for data at both ends. */
static void set_resolutions(Tree *tree, const Node *parent)
{
    Node *children = &tree->nodes[parent->first_child];
    double covered = 0;
    for (int c = 0; c < parent->n_children; c++)
        covered += span_of(tree, &children[c]);
    for (int c = 0; c < parent->n_children; c++) {
        children[c].coverage = parent->coverage * covered / span_of(tree, parent);
        double drift = fmax(DRIFT_PER_STEP * sqrt(sqrt(children[c].coverage)), 1);
        children[c].resolution = span_of(tree, &children[c]) * tree->n_bins / drift;
    }
}

static bool add_children(Tree *tree, int index)
{
    Node node = tree->nodes[index]; /* a copy, as add_node may move the array */
    const double *time = tree->series->time;
    ptrdiff_t first = node.first_point, end = first + node.n_points;
    int n_parts = best_split(tree, &node);
    node.first_child = tree->n_nodes;
    for (int part = 1; part <= n_parts; part++) {
        double limit = time[node.first_point] + span_of(tree, &node) * (part + NUDGE) / n_parts;
        ptrdiff_t next = part == n_parts ? end : first_after(time, first, end, limit);
        if (next > first && !add_node(tree, first, next, node.depth + 1))
            return false;
        first = next;
    }
    node.n_children = tree->n_nodes - node.first_child;
    set_resolutions(tree, &node);
    tree->nodes[index] = node;
    return true;
}

bool tree_build(Tree *tree, int n_bins)
{
    tree->n_bins = n_bins;
    tree->n_nodes = 0;
    if (!add_node(tree, 0, tree->series->size, 0))
        return false;
    for (int index = 0; index < tree->n_nodes; index++)
        if (!add_children(tree, index))
            return false;

    size_t size = (size_t)tree->n_nodes * (size_t)(n_bins + BLOCK) * sizeof(Bin) + CACHE_LINE;
    if (size > tree->storage_size) {
        free(tree->storage);
        tree->storage = malloc(size);
        tree->storage_size = tree->storage ? size : 0;
        if (!tree->storage)
            return false;
    }
    tree->profiles = next_cache_line(tree->storage);
    return true;
}

static void fold_node(Tree *tree, int index, double frequency)
{
    const Node *node = &tree->nodes[index];
    const Series *series = tree->series;
    int n_bins = tree->n_bins;
    Bin *profile = profile_of(tree, index);

    if (node->n_children == 0) {
        memset(profile, 0, (size_t)n_bins * sizeof *profile);
        tree->loops->fold(profile, n_bins, series->time + node->first_point,
                          series->pairs + node->first_point, node->n_points, node->centre,
                          frequency);
    } else {
        const Bin *children[MAX_CHILDREN];
        int offsets[MAX_CHILDREN];
        for (int c = 0; c < node->n_children; c++) {
            Node *child = &tree->nodes[node->first_child + c];
            /* The multiple follows from the parent's frequency alone, never from earlier
             * calls, so a result does not depend on what else was asked for. */
            int64_t multiple = nearest_integer(frequency * child->resolution);
            if (multiple != child->multiple) {
                child->multiple = multiple;
                fold_node(tree, node->first_child + c,
                          multiple > 0 ? (double)multiple / child->resolution : 0);
            }
            /* Whole turns are added so that the lag is positive. */
            double lag = (node->centre - child->centre) * frequency + MAX_CYCLES;
            int offset = (int)nearest_integer((lag - (double)(int64_t)lag) * n_bins);
            offsets[c] = offset < n_bins ? offset : 0;
            children[c] = profile_of(tree, node->first_child + c);
        }
        tree->loops->merge(profile, n_bins, children, offsets, node->n_children);
    }
    memcpy(profile + n_bins, profile, BLOCK * sizeof *profile);
}

const Bin *tree_fold(Tree *tree, double frequency)
{
    fold_node(tree, 0, frequency);
    return profile_of(tree, 0);
}

void tree_free(Tree *tree)
{
    free(tree->nodes);
    free(tree->storage);
}
