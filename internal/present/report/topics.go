package report

// topicsOf returns the cards of a page in order. A topic has a card for each model that has something to say on it.
func topicsOf(runs []run) (topics [][]card) {
	latest := runs[len(runs)-1]
	add := func(c *card) {
		if c != nil {
			topics = append(topics, []card{*c})
		}
	}
	addByModel := func(command string, newCard func(*Result) *card) {
		topics = append(topics, latest.cardsByModel(command, newCard))
	}
	if len(runs) > 1 {
		add(trendCard(runs))
	}
	r, p := latest.lead(), latest.profile()
	if r.Nodes == 0 {
		return topics
	}
	drawing := drawingCard(latest)
	classes := nodeClassesCard(r)
	add(drawing)
	add(comparisonCard(latest))
	if drawing != nil && !drawing.Wide { // to fill the column beside it
		add(classes)
		classes = nil
	}
	addByModel(nodesCommand, rolesCard)
	addByModel(nodesCommand, rankOneCard)
	addByModel(nodesCommand, controlProfileCard)
	addByModel(nodesCommand, removalCard)
	addByModel(edgesCommand, edgeClassesCard)
	addByModel(pathsCommand, pathsCard)
	addByModel(significanceCommand, nullModelsCard)
	add(classes)
	if p == nil {
		add(&card{
			ID: "no-profile", Title: "Degrees and top drivers",
			Lead: "This result does not record them. To see them, run the analysis again into a new directory.",
		})
	} else if r.Edges > 0 {
		add(topDriversCard(r, p))
		add(componentsCard(r, p))
		add(heatMapCard(r, p))
		add(degreesCard(r, p))
	}
	return topics
}

// liuSuffix ends the ID of a card of the Liu model whatever else is there, so that a figure's name has one meaning.
const liuSuffix = "-liu"

func (r run) cardsByModel(command string, newCard func(*Result) *card) (cards []card) {
	for _, model := range models {
		result := r.find(model, command)
		if result == nil {
			continue
		}
		c := newCard(result)
		if c == nil {
			continue
		}
		if model == liuModel {
			c.ID += liuSuffix
		}
		if len(r.byModel()) > 1 {
			c.Title += ", " + modelNames[model]
		}
		cards = append(cards, *c)
	}
	return cards
}
