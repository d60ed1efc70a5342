/* Cut the series into the nodes of the tree. */
#include "tree.h"

#include <math.h>
#include <stdlib.h>

/* Folding one point takes about as long as merging this many bins. */
#define BINS_PER_POINT 10.0

/* Placing a child in its parent takes about as long as merging this many bins. */
#define BINS_PER_CHILD 120.0

/* A level is added only when nodes would otherwise have more children than this. Few wide
 * levels cost little more than many narrow ones, and every level blurs the fold. */
#define WIDEST_SPLIT 8.0

/* The work is least when every level, and the folding of leaves, costs the same. */
static int best_split(const Tree *tree, const Node *node)
{
    double cost_in_bins = (double)node->n_points * BINS_PER_POINT;
    double cost_in_merges = cost_in_bins / (tree->n_bins + BINS_PER_CHILD);
    if (cost_in_merges <= WIDEST_SPLIT || node->span == 0 || node->depth == MAX_DEPTH)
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
    const double *time = tree->clumps.series.time;
    tree->nodes[tree->n_nodes++] = (Node){.first_point = first,
                                          .n_points = end - first,
                                          .depth = depth,
                                          .span = time[end - 1] - time[first],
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
        covered += children[c].span;
    for (int c = 0; c < parent->n_children; c++) {
        children[c].coverage = parent->coverage * covered / parent->span;
        double drift = fmax(DRIFT_PER_STEP * sqrt(sqrt(children[c].coverage)), 1);
        children[c].resolution = children[c].span * tree->n_bins / drift;
    }
}

static bool add_children(Tree *tree, int index)
{
    Node node = tree->nodes[index]; /* a copy, as add_node may move the array */
    const double *time = tree->clumps.series.time;
    ptrdiff_t first = node.first_point, end = first + node.n_points;
    int n_parts = best_split(tree, &node);
    node.first_child = tree->n_nodes;
    for (int part = 1; part <= n_parts; part++) {
        double limit = time[node.first_point] + node.span * (part + NUDGE) / n_parts;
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

bool tree_shape(Tree *tree)
{
    tree->n_nodes = 0;
    if (!add_node(tree, 0, tree->clumps.series.size, 0))
        return false;
    tree->nodes->centre = (tree->series->time[0] + tree->series->time[tree->series->size - 1]) / 2;
    for (int index = 0; index < tree->n_nodes; index++)
        if (!add_children(tree, index))
            return false;
    return true;
}
