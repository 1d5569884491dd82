package pipelines

import (
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// VerifyParams configure [Verify].
type VerifyParams struct {
	Input     Input
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
	// Drivers is a file with a node a line as [Drivers] prints them, "-" for Input.Stdin, a
	// table of drivers or a result directory. The default is the set that [Drivers] finds.
	// Unless every line is an id, a line is taken for a label if a node has that label.
	Drivers string
	// Labels takes lines so even if all are ids.
	Labels bool
	// Seed chooses the switching matrices and the damping.
	Seed int64
}

// VerifySummary says whether a set of drivers controls a network.
type VerifySummary struct {
	FormatVersion int  `json:"format_version"`
	Controllable  bool `json:"controllable"`
	// Model is that of the check. DriversModel is set if the drivers are a result of the other.
	Model        string `json:"model"`
	DriversModel string `json:"drivers_model,omitempty"`
	// Method is "kalman_rank" or, for a graph too large for that, "theorem", or "certificate" in the Liu model.
	Method string `json:"method"`
	// Rank of Kalman's matrix, which is Edges if the set controls them all, or Nodes in the Liu model. It is nil by other methods.
	Rank  *int64 `json:"rank"`
	Nodes int64  `json:"nodes"`
	Edges int64  `json:"edges"`
	// Drivers counts the distinct nodes of the set, and MinimumDrivers those of a smallest set that would do.
	// In the Liu model both count the nodes that [Input.NodeCount] adds, which no set can name.
	Drivers        int64 `json:"drivers"`
	MinimumDrivers int64 `json:"minimum_drivers"`
	// Certificate is nil in the switchboard model.
	*Certificate

	// Missing has the first 1,000, in order of id, of the MissingCount nodes that
	// the set lacks: MissingDivergent divergent ones, and the smallest of each of
	// MissingComponents balanced components, of which any node would serve.
	// In the Liu model they are one of the smallest sets that would complete it.
	Missing []string `json:"missing"`
	// MissingBytes repeats Missing if one of them is not UTF-8, which a JSON string cannot hold.
	MissingBytes [][]byte `json:"missing_base64,omitempty"`
	// MissingLabels match Missing if the input has labels; "" is none.
	MissingLabels     []string `json:"missing_labels,omitempty"`
	MissingCount      int64    `json:"missing_count"`
	MissingDivergent  int64    `json:"missing_divergent"`
	MissingComponents int64    `json:"missing_components"`
	Seed              int64    `json:"seed"`

	schema.Provenance
}

// Verify tests whether a set of drivers controls every edge or, in the Liu model, every node. At any
// size it checks the theorem's conditions, or a matching and a cover, which name what is missing.
// Up to 3,000 edges, or nodes, it also runs Kalman's rank test, exactly, on the
// dynamics with random weights. A set that falls short is a result, not an error.
//
// A given set has inputs at its own nodes and nowhere else. In the Liu model our own set
// is the fewest signals, which [Certificate.SharingNodes] further nodes may have to share.
func Verify(ctx context.Context, params VerifyParams) (_ *VerifySummary, err error) {
	ctx = params.Execution.Billing.in(ctx)
	r, err := open(ctx, request{
		command: "verify", model: params.Model, input: params.Input, output: Output{Labels: params.Labels}, execution: params.Execution,
		readBack: ownDriversUnless(params.Drivers), needs: needs{nodes: true, members: params.Model != Liu, labels: true},
	})
	if err != nil {
		return nil, err
	}
	defer r.close(ctx, &err)
	given, err := openDrivers(ctx, r, params.Drivers)
	if err != nil {
		return nil, err
	}
	r.refingerprint(fmt.Sprint(params.Seed))
	return deliver(ctx, r, verification{given, params.Seed}.run)
}

// verification is a set of drivers to test.
type verification struct {
	given givenDrivers
	seed  int64
}

func (v verification) run(ctx context.Context, jobs *launcher.Run, g graph) (*VerifySummary, error) {
	var own launcher.Step
	if v.given.isOwn {
		own = findMatching(g)
	}
	done, counted, err := afterMainJob(ctx, jobs, g, own)
	if err != nil {
		return nil, err
	}
	s := &VerifySummary{
		FormatVersion: resultdir.FormatVersion, Model: g.model, DriversModel: v.given.otherModel, Seed: v.seed,
		Nodes: counted.Nodes, Edges: counted.Edges, MinimumDrivers: counted.Drivers,
	}
	if g.model == Liu {
		err = v.byCertificate(ctx, s, jobs, g, done)
	} else {
		err = v.byTheorem(ctx, s, jobs, g, done)
	}
	if err == nil && g.sink.Labelled {
		s.MissingLabels, err = labelsOf(ctx, g, done, s.Missing)
	}
	return s, err
}

func (v verification) byTheorem(ctx context.Context, s *VerifySummary, jobs *launcher.Run, g graph, main launcher.Done) error {
	isSmall := s.Edges <= dynamics.MostRankEdges
	verdict, done, err := v.given.check(ctx, jobs, g, main, isSmall)
	if err != nil {
		return err
	}
	s.Method, s.Drivers = "theorem", verdict.Drivers
	s.setMissing(verdict)
	if !isSmall {
		jobs.Notice("the rank test takes up to %d edges and the graph has %d, so only the theorem's conditions were checked",
			dynamics.MostRankEdges, s.Edges)
		return nil
	}
	network, _, err := readNetwork(ctx, g, done)
	if err != nil {
		return err
	}
	jobs.Logger.Info("testing the rank")
	rank, err := dynamics.Rank(ctx, network, dynamics.Seeded(s.Seed, dynamics.ForSwitching))
	if err != nil {
		return err
	}
	return s.setRank(int64(rank), s.Edges)
}

func (s *VerifySummary) setMissing(v driverset.Verdict) {
	s.Controllable = v.MissingCount == 0
	s.Missing, s.MissingBytes = v.Missing, bytesUnlessText(v.Missing)
	s.MissingCount, s.MissingDivergent, s.MissingComponents = v.MissingCount, v.MissingDivergent, v.MissingComponents
}

// bytesUnlessText returns nil if JSON strings can hold all the ids.
func bytesUnlessText(ids []string) [][]byte {
	if !slices.ContainsFunc(ids, func(id string) bool { return !utf8.ValidString(id) }) {
		return nil
	}
	return convert(ids, func(id string) []byte { return []byte(id) })
}

func (s *VerifySummary) setRank(rank, full int64) error {
	if (rank == full) != s.Controllable {
		return fmt.Errorf("the rank is %d of %d, but by the %s %d drivers are missing; please report this",
			rank, full, s.Method, s.MissingCount)
	}
	s.Method, s.Rank = "kalman_rank", &rank
	return nil
}
