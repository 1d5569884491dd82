package pipelines

// EdgesSummary is the numbers of an analysis of edges. Fractions are of all edges, or 0 without any.
type EdgesSummary struct {
	Summary
	// Removing a critical edge raises the number of drivers.
	Critical int64 `json:"critical"`
	// Removing an ordinary edge keeps it. In the Liu model, it is in some maximum matchings.
	Ordinary int64 `json:"ordinary"`
	// Removing a distinguished edge lowers it. The Liu model has none.
	Distinguished int64 `json:"distinguished"`
	// A redundant edge is in no maximum matching. The switchboard model has none.
	Redundant int64 `json:"redundant"`

	CriticalFraction      float64 `json:"critical_fraction"`
	OrdinaryFraction      float64 `json:"ordinary_fraction"`
	DistinguishedFraction float64 `json:"distinguished_fraction"`
	RedundantFraction     float64 `json:"redundant_fraction"`
}

// PathsSummary is the numbers of a set of control paths.
type PathsSummary struct {
	Summary
	// In the Liu model, these are stems and buds.
	OpenWalks   int64 `json:"open_walks"`
	ClosedWalks int64 `json:"closed_walks"`
}

// SignificanceSummary sets a network beside its null models.
type SignificanceSummary struct {
	Summary
	// Expected is absent in the Liu model.
	*Expected
	// DegreeCorrelation is Pearson's, of in- and out-degree over nodes; nil if either is constant.
	DegreeCorrelation *float64 `json:"degree_correlation"`
	// EdgeMeasure is netctrl's: input signals over edges. Each walk needs one, or each Liu driver.
	EdgeMeasure float64 `json:"edge_measure"`

	Trials int   `json:"trials"`
	Seed   int64 `json:"seed"`
	// NullModels is empty without trials.
	NullModels []NullModel `json:"null_models"`
}

// Expected is the driver fractions that the null models have on average, leaving balanced components out.
type Expected struct {
	// ER is for Erdős–Rényi graphs of the same mean degree, in the limit of many nodes.
	ER float64 `json:"expected_er"`
	// Degree is for the same in- and out-degrees, shuffled apart.
	Degree float64 `json:"expected_degree"`
	// Joint is for graphs in which each node keeps both its degrees.
	Joint float64 `json:"expected_joint"`
}

// NullModel is the outcome of the trials of one null model.
type NullModel struct {
	// Name is "er", "degree" or "joint".
	Name           string     `json:"name"`
	DriverFraction Comparison `json:"driver_fraction"`
	EdgeMeasure    Comparison `json:"edge_measure"`
}

// Comparison sets an observed value beside those of the trials.
type Comparison struct {
	Mean float64 `json:"mean"`
	// StdDev is the sample standard deviation, or 0 for one trial.
	StdDev float64 `json:"std_dev"`
	// Z is the observed value's distance from Mean in StdDevs; nil if StdDev is 0.
	Z *float64 `json:"z"`
	// P is two-sided and empirical. It cannot be below 2/(trials+1).
	P float64 `json:"p"`
}
