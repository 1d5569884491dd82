package input

import (
	"context"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// LabelsOf reads the files that have labels, without a job, for those of a few nodes. "" is none.
func (p *Plan) LabelsOf(ctx context.Context, nodes ...string) (map[string]string, error) {
	labels := map[string]string{}
	for _, node := range nodes {
		labels[node] = ""
	}
	if p.IDs.IDs() == ids.Text {
		return labels, findLabels[string](ctx, p, labels)
	}
	return labels, findLabels[uint64](ctx, p, labels)
}

func findLabels[K ids.Key](ctx context.Context, p *Plan, labels map[string]string) error {
	var id []byte
	consumer := Consumer[K]{Threads: 1, Advance: func(edgebatch.Progress) {}, Visit: func(_ int, batch edgebatch.Batch[K]) {
		for i, label := range batch.Labels {
			id = ids.Append(id[:0], p.IDs.IDs(), batch.Nodes[i])
			if known, wanted := labels[string(id)]; wanted && label > known {
				labels[string(id)] = strings.Clone(label)
			}
		}
	}}
	for _, task := range p.Labelled().Tasks(1) {
		if err := Read(ctx, task, consumer); err != nil {
			return err
		}
	}
	return nil
}
