package arrowfile_test

import (
	"testing"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

func TestWhatARowMeans(t *testing.T) {
	var samples []sourcetest.Sample
	add := func(wanted columns.Wanted, want string, fields ...field) {
		for _, l := range []layout{asFile, asStream} {
			samples = append(samples, sourcetest.Sample{Name: "edges",
				Content: l.write(t, fields...), Want: want, Options: wanting(wanted)})
		}
	}
	for _, weight := range []field{
		{"w", kinds.Float64, "0.5,1e300,-0.0,null"}, {"w", kinds.Int8, "1,-1,0,null"}, {"w", text, `"1","2","0.0",null`},
		{"w", arrow.FixedWidthTypes.Boolean, "true,true,false,null"},
		{"w", &arrow.Decimal128Type{Precision: 5, Scale: 2}, `"0.01","1","0",null`},
	} {
		add(columns.Wanted{Weight: "w"}, "1>2 2>3 3>1 8 9", field{"source", kinds.Int64, "1,2,8,3"},
			field{"target", kinds.Int64, "2,3,9,1"}, weight)
		add(columns.Wanted{Weight: "w"}, "1>2 2>3 3>1 9 x", field{"source", text, `"1","2","x","3"`},
			field{"target", kinds.Int64, "2,3,9,1"}, weight)
	}
	key, sender := field{"message_id", kinds.Int64, "70,71,72"}, field{"sender", kinds.Int64, "1,2,3"}
	for _, list := range []arrow.DataType{arrow.ListOf(kinds.Int64), arrow.LargeListOf(kinds.Uint8)} {
		add(columns.Wanted{}, "1>2 1>30 2 3>1", key, sender, field{"recipients", list, "[2,30],[],[1]"})
		add(columns.Wanted{}, "error: --skip-invalid", key, sender, field{"recipients", list, "[2,30],null,[1]"})
		add(columns.Wanted{}, "error: --skip-invalid", key, sender, field{"recipients", list, "[2,null],[],[1]"})
	}
	add(columns.Wanted{}, "1>a 1>b 2>a 2>c 3>c 3>c", sender,
		field{"recipients", arrow.FixedSizeListOf(2, text), `["a","b"],["a","c"],["c","c"]`})
	add(columns.Wanted{Count: "n"}, "1>70 1>70 2 3>72 71", sender,
		field{"receiver", kinds.Int64, "70,71,72"}, field{"n", kinds.Float64, "2,0,1"})
	add(columns.Wanted{Bipartite: new(true)}, "source:1>target:1 source:2>target:1 source:3>target:2",
		sender, field{"receiver", kinds.Int64, "1,1,2"})
	add(columns.Wanted{}, "1>70 3>72 71>2 72>3", sender, field{"receiver", kinds.Int64, "70,71,72"},
		field{"way", categories, `"->","<-","<->"`})
	sourcetest.Check(t, samples)
}
