// Package cluster groups points by where they lie. It knows nothing of
// optimisation.
//
// [ModeSeeker] finds the number of clusters by itself, and [KMeans] is for
// those who know it. Both are deterministic, and neither depends on the units
// of a coordinate, so farads may stand beside kilohms.
package cluster

import "fmt"

// A Clusterer divides points into clusters.
type Clusterer interface {
	// Cluster returns the members of each cluster as positions in points. Every
	// point is in exactly one cluster, and no cluster is empty. It must neither
	// change nor keep the points.
	Cluster(points [][]float64) ([][]int, error)
}

// check reports points that differ in length or are not finite.
func check(points [][]float64) error {
	for i, p := range points {
		if len(p) != len(points[0]) {
			return fmt.Errorf("point number %d has %d coordinates, but the first has %d", i+1, len(p), len(points[0]))
		}
		for k, v := range p {
			if v-v != 0 {
				return fmt.Errorf("coordinate %d of point number %d is %g; it must be finite", k+1, i+1, v)
			}
		}
	}
	return nil
}

// gather lists the positions that share each label, in order of first
// appearance. No label is negative or as large as len(labels).
func gather(labels []int) [][]int {
	var clusters [][]int
	place := make([]int, len(labels)) // counted from 1
	for i, label := range labels {
		if place[label] == 0 {
			clusters = append(clusters, nil)
			place[label] = len(clusters)
		}
		clusters[place[label]-1] = append(clusters[place[label]-1], i)
	}
	return clusters
}
