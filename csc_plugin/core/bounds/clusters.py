"""Clusters of similar targets, so that the cut relaxation can serve a budget or a share of an area.

A cluster has its targets' total weight, and counts as covered by any site of any of them. No plan covers
less of the clusters than of the targets, so a bound for the clusters holds for the targets too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import pairs_matrix
from ..instance import Instance
from ..precision import SUMMING

HASHES = 4
"""Two targets share a cluster with probability J ** HASHES, where J is their sites' Jaccard similarity."""


def with_clustered_targets(instance: Instance) -> Instance:
    """Cluster the targets by the MinHash of their sites (Broder, 1997)."""
    instance = instance.with_coverable_targets()
    groups = instance.groups
    hashes = np.random.default_rng(0).integers(2**56, size=(HASHES, instance.site_count))
    keys = sum(np.minimum.reduceat(each[groups.indices], groups.indptr[:-1]) for each in hashes)
    distinct, clusters = np.unique(keys, return_inverse=True)
    members = pairs_matrix(np.arange(len(clusters)), clusters, (len(clusters), len(distinct)))
    return replace(
        instance,
        covers=(instance.covers @ members).sorted_indices(),
        weights=np.bincount(clusters, instance.weights) * (1 + SUMMING),
        needs=np.ones(len(distinct), int),
    )
