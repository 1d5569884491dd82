package schema

// Significance sets a network beside randomised graphs.
type Significance struct {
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
