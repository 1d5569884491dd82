package columns

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// direction is two sets of words, any of the first opposite any of the second.
type direction struct {
	sides [2][]string
	// weak words also number and letter things that are no ends, or bound intervals.
	weak bool
	// unordered words say which columns pair up, but leave the source to be the one on the left.
	unordered bool
}

// opposites reads groups such as "pre/post tf,regulator/target".
func opposites(groups string, kind direction) (all []direction) {
	for group := range strings.FieldsSeq(groups) {
		sources, targets, _ := strings.Cut(group, "/")
		kind.sides = [2][]string{strings.Split(sources, ","), strings.Split(targets, ",")}
		all = append(all, kind)
	}
	return all
}

var directions = slices.Concat(
	opposites(`source,src,from,origin,orig,sender,send,sources,senders,origen,origem,origine,quelle,von/`+
		`target,tgt,trg,dst,dest,destination,to,sink,receiver,recipient,receive,resp,targets,receivers,recipients,`+
		`destino,destinazione,cible,ziel,nach
		pre,presynaptic/post,postsynaptic regulator,tf/regulated,target,tg,targets subject,subj/object,obj parent,parents/child,children
		citing/cited follower/followee,followed caller/callee payer/payee predecessor/successor upstream/downstream
		pickup,pu/dropoff,do departure,dep/arrival,arr init/term exporter/importer kinase/substrate ego/alter`, direction{}),
	opposites(`head/tail predator/prey bait/prey resource/consumer buyer/seller winner/loser ligand/receptor
		lender/borrower supplier/customer follower/following tf,regulator/gene user/friend,friends`, direction{unordered: true}),
	opposites(`start,begin/end,stop prev,previous/curr,current,next u/v i/j s/t a/b 1/2 0/1 first/second`, direction{weak: true}),
)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func hasAny(words []string, set map[string]bool) bool {
	return slices.ContainsFunc(words, func(word string) bool { return set[word] })
}

var (
	relationWords = setOf("relation rel predicate")
	bareWords     = setOf("id ids node vertex")
	idWords       = setOf("id ids uid uuid guid key idx index node vertex address addr ip account acct code iata icao accession")
	// thingWords name what nodes often are, which makes gene1,gene2 a header.
	thingWords = setOf(`gene protein user person author player entity interactor actor item character word term neuron cell
		station city country airport page paper member employee firm company team drug species name symbol`)
	nameWords      = setOf("name label symbol title alias synonym synonyms description")
	attributeWords = setOf(`type kind class category database db organism taxid taxon port relation rel predicate interaction
		effect sign status role sex gender color colour chr chrom chromosome strand method evidence layer note notes
		comment remark remarks version`)
	measureWords = setOf(`weight weights wt w n count freq frequency score value val amount cost capacity length distance dist rating
		balance price size degree age duration confidence probability pvalue strength time timestamp ts date datetime year
		onset terminus lat latitude lon lng longitude pos position bytes delay`)
	indexName = regexp.MustCompile(`(?i)^(|unnamed: ?\d+(\.\d+)?|index|level_\d|__index_level_\d+__|(?-i:X)(\.\d)?|\.\.\.\d|` +
		`row ?_?(id|names?|num(ber)?)?|edge ?_?(id|index)?|#)$`)
	// decoration is numbering, and Neo4j's id spaces and types.
	decoration = regexp.MustCompile(`^\d+\)|\([^)]*\)$|:(int|long|float|double|string|boolean)$`)
	neo4jEnd   = regexp.MustCompile(`:(START|END)_ID(\(.*\))?$`)
	wordsOf    = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{Ll}+|\p{Lo}+|\d+`)
	acronym    = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll}{2})`)
)

// words splits a name at punctuation, capitals and digits.
func words(name string) []string {
	if end := neo4jEnd.FindStringSubmatch(name); end != nil {
		return []string{map[string]string{"START": "source", "END": "target"}[end[1]], "id"}
	}
	const longest = 200
	name = decoration.ReplaceAllString(name[:min(len(name), longest)], "")
	found := wordsOf.FindAllString(acronym.ReplaceAllString(name, "$1 $2"), -1)
	for i := range found {
		found[i] = strings.ToLower(found[i])
	}
	return found
}

// tier ranks what a name says of its column, from an id down to a measure.
type tier int

const (
	idTier tier = iota
	plainTier
	nameTier
	attributeTier
	measureTier
)

func tierOf(words []string) tier {
	switch {
	case len(words) > 0 && measureWords[words[len(words)-1]]:
		return measureTier
	case hasAny(words, attributeWords):
		return attributeTier
	case hasAny(words, nameWords):
		return nameTier
	case hasAny(words, idWords):
		return idTier
	}
	return plainTier
}

// mention is a word of direction in a column's name.
type mention struct {
	column, direction, side int
	word                    string
	rest                    []string
	// glued words, as in ENTITYA and srcip, count only beside their exact opposite.
	glued bool
}

func mentions(column int, name string) (found []mention) {
	all := words(name)
	for i, word := range all {
		for d, direction := range directions {
			for side, options := range direction.sides {
				for _, option := range options {
					rest, isThere := strings.CutPrefix(word, option)
					if !isThere || len(option) == 1 && rest != "" {
						rest, isThere = strings.CutSuffix(word, option)
					}
					if isThere && (rest == "" || len(rest) > 1 && word[0] > '9') {
						others := slices.Concat(all[:i], strings.Fields(rest), all[i+1:])
						found = append(found, mention{column, d, side, option, others, rest != ""})
					}
				}
			}
		}
	}
	return found
}

// namedPair is two columns whose names are opposites.
type namedPair struct {
	pair
	tier            tier
	weak, unordered bool
	// loose names differ by more than their words of direction.
	loose bool
	words [2]string
	rest  []string
}

// mostColumns bounds the search for pairs in a wide table.
const mostColumns = 300

// namedPairs returns the pairs that names propose, from left to right.
func namedPairs(names []string) (found []namedPair) {
	var all []mention
	for column, name := range names[:min(len(names), mostColumns)] {
		all = append(all, mentions(column, name)...)
	}
	for _, source := range all {
		for _, target := range all {
			if source.side != 0 || target.side != 1 || source.direction != target.direction || source.column == target.column {
				continue
			}
			direction := directions[source.direction]
			named := namedPair{
				pair: pair{source.column, target.column}, tier: max(tierOf(source.rest), tierOf(target.rest)),
				weak: direction.weak, unordered: direction.unordered, words: [2]string{source.word, target.word}, rest: source.rest,
				loose: strings.Join(source.rest, "") != strings.Join(target.rest, ""),
			}
			if named.loose && (named.weak || source.glued || target.glued) || named.weak && continues(names, named) {
				continue
			}
			if named.loose && areBare(source.rest) && areBare(target.rest) {
				named.loose = false // as in source and target_id
			}
			if direction.unordered && source.column > target.column && (source.word != "head" || !hasRelation(names)) {
				named.pair = named.reversed()
			}
			if known := slices.IndexFunc(found, func(other namedPair) bool { return other.sameColumns(named.pair) }); known < 0 {
				found = append(found, named)
			} else if found[known].loose && !named.loose {
				found[known] = named
			}
		}
	}
	return append(found, namesakes(names[:min(len(names), mostColumns)])...)
}

// namesakes pairs two columns of one name, the second perhaps numbered by pandas or R, as a join leaves them.
func namesakes(names []string) (found []namedPair) {
	for first, name := range names {
		same := positions(names, func(other string) bool { return other == name || other == name+".1" })
		if rest := words(name); len(same) == 2 && same[0] == first && len(rest) > 0 && !indexName.MatchString(name) {
			found = append(found, namedPair{pair: pair(same), tier: tierOf(rest), rest: rest})
		}
	}
	return found
}

// hasRelation tells a knowledge graph, whose triples run from head to tail in any
// order of columns, from statnet's tables, where the tail sends and stands first.
func hasRelation(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return hasAny(words(name), relationWords) })
}

// continues reports a pair that is part of a longer series, as V1, V2 are beside V3, or 1, 2 beside 0.
func continues(names []string, named namedPair) bool {
	neighbours := map[string][]string{"2": {"0", "3"}, "1": {"2"}, "b": {"c"}}[named.words[1]]
	sorted := func(words []string) string { return strings.Join(slices.Sorted(slices.Values(words)), " ") }
	return slices.ContainsFunc(neighbours, func(third string) bool {
		next := sorted(append(slices.Clip(named.rest), third))
		return slices.ContainsFunc(names, func(name string) bool { return sorted(words(name)) == next })
	})
}

// areBare reports words that say no more than "id" or "node".
func areBare(words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !bareWords[word] })
}

// isBare reports names that say nothing but which end they are, as source and FromNodeId do.
func (n namedPair) isBare() bool {
	return !n.loose && n.words[0] != "" && areBare(n.rest)
}

func (n namedPair) namesIDs() bool { return n.isBare() || n.tier == idTier }

// isFirm reports a pair that could hardly be anything but the ends of some edges.
func (n namedPair) isFirm() bool {
	return !n.loose && n.tier <= nameTier && (!n.weak && n.words[0] != "" || hasAny(n.rest, idWords) || hasAny(n.rest, thingWords))
}

// sideOf returns 0 for a bare name of a source, 1 for that of a target, and else -1.
func sideOf(name string) int {
	for _, found := range mentions(0, name) {
		if found.direction == 0 && areBare(found.rest) {
			return found.side
		}
	}
	return -1
}

// NamedEnds returns the cells that would make a row a header: the names that wanted asks for, or a pair of names for ends.
// They are sure if they could hardly be ids.
func NamedEnds(row []string, wanted Wanted) (cells []int, areSure bool) {
	if wanted.NodeList {
		if column := usualNodeColumn(row); column >= 0 {
			return []int{column}, true
		}
		return nil, false
	}
	if names := wanted.names(); names != nil {
		return positions(row, func(cell string) bool {
			isWanted := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(cell, strings.TrimSpace(name)) })
			return isWanted && cell != "" && !isPosition(cell)
		}), true
	}
	if !slices.ContainsFunc(row, func(cell string) bool { return strings.ContainsFunc(cell, unicode.IsLetter) }) {
		return nil, false
	}
	for _, named := range namedPairs(row) {
		isShort := len(named.words[0]) <= 2 && len(named.words[1]) <= 2
		mayBe := named.isFirm() && named.weak || !named.loose && !named.weak && !isShort || named.isBare() && named.words[0] == "u"
		switch {
		case named.isBare() && (!named.weak && !isShort || named.words[0] == "start"):
			return named.pair[:], true
		case cells == nil && !slices.ContainsFunc(row, edgebatch.IsNumber) && mayBe:
			cells = named.pair[:]
		}
	}
	return cells, false
}

// NamesColumns reports whether NamedEnds finds any.
func NamesColumns(row []string, wanted Wanted) bool {
	cells, _ := NamedEnds(row, wanted)
	return len(cells) > 0
}

// IsColumnName reports a cell such as "user", "Gene A" or "staffID", which has only words for ids or for what they stand for.
func IsColumnName(cell string) bool {
	name := words(cell)
	isOther := func(word string) bool {
		isKnown := idWords[word] || thingWords[word] || people[word] || things[word] || roleWords[word]
		return len(word) > 1 && !isKnown && sideOf(word) < 0
	}
	return len(name) > 0 && len(name[0]) > 1 && (name[len(name)-1] == "id" || !slices.ContainsFunc(name, isOther))
}
