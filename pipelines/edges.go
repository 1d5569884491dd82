package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/flow"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/work"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// readEdges runs the job that first reads a graph, with parallel edges merged if
// asked. That may take several passes, each a job that sees some of the edges.
func (r *run) readEdges(ctx context.Context, g graph, name, stage string, build func(s beam.Scope, job *jobBuilder, some flow.Blocks)) error {
	passes := r.dedupePasses(g)
	for pass := range passes {
		spec := jobSpec{name: name, stage: stage, knows: flow.Knowledge{Rows: r.plan.Rows(), Pass: pass, Passes: passes}}
		if passes > 1 {
			spec.name, spec.stage = fmt.Sprintf("%s-%d-of-%d", name, pass+1, passes), fmt.Sprintf("%s, pass %d of %d", stage, pass+1, passes)
		}
		spec.build = func(s beam.Scope, job *jobBuilder) {
			some := edges.Set(job.read(s, r.plan))
			if g.Dedupe {
				some = edges.Distinct(s, some)
			}
			build(s, job, flow.Blocks(some))
		}
		if _, err := r.job(ctx, spec); err != nil {
			return err
		}
	}
	return nil
}

// dedupePasses returns in how many passes a local runner can shuffle every edge.
func (r *run) dedupePasses(g graph) int {
	if !g.Dedupe || r.shuffleLimit() == 0 {
		return 1
	}
	edgeSize := int64(16)
	if r.config.IDs == ids.Text {
		edgeSize = 64
	} else if r.plan.MostNodes() < min(1<<32, 2*r.plan.Rows()) { // the ids lie in a narrow range
		edgeSize = 8
	}
	// Half the limit is left for the degrees.
	return int(1 + r.plan.Rows()*edgeSize/(r.shuffleLimit()/2))
}

func (r *run) noticeUndirected(allBalanced bool) {
	if undirected := r.total.Counts[work.UndirectedRows]; undirected > 0 && allBalanced {
		r.notice("undirected edges (%d) stand for both directions, so every node is balanced", undirected)
	} else if undirected > 0 {
		r.notice("undirected edges (%d) stand for both directions", undirected)
	}
}
