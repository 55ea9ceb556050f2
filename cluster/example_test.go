package cluster_test

import (
	"fmt"

	"github.com/modeseek/modeseek/cluster"
)

// Farads beside ohms.
var designs = [][]float64{
	{1.0e-9, 99e3}, {1.1e-9, 101e3}, {0.9e-9, 102e3}, {1.2e-9, 98e3},
	{9.8e-9, 11e3}, {10.1e-9, 9e3}, {9.9e-9, 8e3}, {10.2e-9, 12e3},
}

func ExampleModeSeeker() {
	fmt.Println(cluster.ModeSeeker{}.Cluster(designs))
	// Output: [[0 1 2 3] [4 5 6 7]] <nil>
}

func ExampleKMeans() {
	fmt.Println(cluster.KMeans{K: 2, Seed: 1}.Cluster(designs))
	// Output: [[0 1 2 3] [4 5 6 7]] <nil>
}
