package textfile_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
)

func given(options format.Options, s sample) sample { return with(input.Options{Options: options}, s) }

func missing(words string, s sample) sample {
	return with(input.Options{Missing: edgebatch.ParseMissing(words), SkipInvalid: words != "none"}, s)
}

var dialects = []sample{
	csv("1\x012\n2\x013\n", path123),
	csv("source,relation type,target\na,binds to,b\nc,acts on,d\n", "error: what parts the fields"),
	csv("e1,Ann Lee,e7\ne2,Bo Kim,e8\n", "error: what parts the fields"),
	csv("key,start,from,to\nR1,2020-01-01 10:00,St 1,St 2\nR2,2020-01-01 11:00,St 2,St 3\n", "St 1>St 2 St 2>St 3"),
	csv("from,to\nsp|P1|X,sp|P2|X\nsp|P3|X,sp|P4|X\n", "sp|P1|X>sp|P2|X sp|P3|X>sp|P4|X"),
	csv("from\tto\nRome\tNew York\nNew Delhi\tOslo\nBern\tNew Haven\nLima\tGraz\n",
		"Bern>New Haven Lima>Graz New Delhi>Oslo Rome>New York"),
	csv("| from | to |\n|---|---|\n| a | b |\n| c | d |\n| a | d |\n| c | b |\n", "a>b a>d c>b c>d"),
	csv("a b {'w': 1, 'k': 'x'}\nb c {}\nc d {'w': 2, 'k': 'y, z'}\n", "a>b b>c c>d"),
	csv("a a,b,{'w': 1, 'k': 2}\nb,c,{}\n", "a a>b b>c"),
	csv("Old Town b {}\nb c {}\n", `error: delimiter='\t'`),
	csv("\"V1\" \"V2\"\n\"1\" 6 7\n\"2\" 7 9\n", "6>7 7>9"),
	csv("\"who\" \"whom\"\n\"4\" \"a\" \"b\"\n\"9\" \"b\" \"c\"\n", "a>b b>c"),
	csv("\"1\" 6 7\n\"2\" 1 2\n", "1>2 6>7"),
	csv("V1,V2\nann,bo\n", "ann>bo ! for a header"),
	csv("V1,V2\nV2,V3\n", "V1>V2 V2>V3"),
	csv("user1,user2\nuser17,user5\n", "error: --header or --header=false"),
	csv("Gene1,Gene2,Type\nTP53,MYC,+\n", "TP53>MYC"),
	csv("hero1,hero2\nThor,Loki\nHulk,Odin\nIda,Max\n", "error: --header or --header=false"),
	csv("CDK1,CDK2\nMYC,JUN\nTP53,E2F1\n", "CDK1>CDK2 MYC>JUN TP53>E2F1"),
	csv("1::2::5\n2::3::4\n", "error: pass --delimiter :"),
	given(format.Options{Delimiter: ':'}, csv("1::2::5\n2::3::4\n", path123)),
	csv("hash,from_user,to_user\n", ""),
	csv("id,user_id,friend_id\n", ""),
	csv("user1,user2\n", "user1>user2"),
	csv("3:16 4:12\n4:12 5:10\n", "error: dates or times"),
	csv("1.1 1\n1.2 1\n1.21 1.2\n1 2\n", "1.1>1 1.21>1.2 1.2>1 1>2 ! all ids are text"),
	csv("Node A,Node B\nNode C,Node D\n", "error: --header or --header=false"),
	csv("from_paris,to_paris\nfrom_rome,to_rome\n", "from_paris>to_paris from_rome>to_rome"),
	csv("from_user,to_user\na,b\nfrom_user,to_user\n", "a>b"),
	csv("source,sink\nsource,a\na,sink\n", "error: --header or --header=false"),
	csv("0,1\n12,13\n13,14\n14,12\n", "error: --header or --header=false"),
	csv("a,b\nb,c\nsource,target\nc,d\n", "error: line 3: "),
	csv("package,needs,version\n"+strings.Repeat("left-pad,is-odd,^1.2\n", 10),
		strings.Repeat("left-pad>is-odd ", 9)+"left-pad>is-odd ! for a header"),
	csv("Source,Target\n#go,#rust\n#rust,#go\n", "error: --comments none"),
	given(format.Options{SkipLines: 9}, csv("1 2\n2 3\n", "error: no row is left")),

	csv("src,dst,n\n1,2,5\n2,3,4\nTotal,All,9\n", "error: line 4: "),
	csv("src,dst\n1,2\n2,3\n3,4\n\nSource: ONS,2021\n", "error: --missing 'Source: ONS' --skip-invalid"),
	csv("src,dst,n\na,b,5\nb,c,4\nTotal,Total,9\n", "error: --missing Total --skip-invalid"),
	csv("nodes 9\nedges 8\n"+strings.Repeat("1 2\n", 8), "error: --skip-lines 2 "),
	csv("src\tdst\nString\tString\n"+strings.Repeat("a\tb\n", 8), "error: --skip-lines 2 "),
	csv("user_id,item_id,features\n1,1,0.5,0.5\n1,2,0.5,0.5\n", "error: --bipartite"),
	csv("   source  target\n0  a  b\n1  b  c\n", "a>b b>c"),
	csv("a: b\nb: c\n", "error: --input-format adjlist"),
	csv("1 2 3\n2 3 4\n3 4 5\n", "1>2 2>3 3>4"),
	csv("from,to,tie\na,a,no\na,b,yes\nb,a,no\nb,b,no\nc,a,no\nc,b,no\n", "error: --drop-zeros tie"),
	csv("from,to,tie\na,a,\na,b,1\nb,a,\nb,b,\n", "error: IS NOT NULL"),
	csv("payer,payee2,from_currency,to_currency\na,b,EUR,USD\nb,c,USD,EUR\nc,a,EUR,USD\n", "error: --source payer --target payee2"),

	csv("sep=~\nSource~Target\na b~c\n", "a b>c"),
	csv("Ann Lee,Bo Kim\nBo Kim,Cy Ng\n", "Ann Lee>Bo Kim Bo Kim>Cy Ng"),
	csv("w/Eli,_Ohio w/Jo,_Ohio\nw/Jo,_Ohio w/Al,_Ohio\n", "w/Eli,_Ohio>w/Jo,_Ohio w/Jo,_Ohio>w/Al,_Ohio"),
	csv("Ann Lee,Acme Ltd\nBo Kim,Zed Inc\n", "Ann Lee>Acme Ltd Bo Kim>Zed Inc"),
	csv("Ann Lee,Acme\nBo Kim,Zed\n", "error: --delimiter space reads 2 fields"),
	csv("Ann Lee\tAcme, Ltd\nAnn Lee\tZed, Inc\n", "Ann Lee>Acme, Ltd Ann Lee>Zed, Inc"),
	csv("1 2\t0.5\n2 3\t0.5\n", path123),
	csv("2024-01-01 10:00,a,b\n2024-01-02 11:00,a,c\n", "a>b a>c"),
	csv("id,notes,boss\n1,came from the sea to town,2\n2,went from town to the sea,2\n", "1>2 2>2"),
	csv("(2, 0) (0, 1) 1.5\n(0, 1) (1, 1) 1.5\n", "error: "),
	csv("(1, 2)\n(2, 3)\n", "error: parts of tuples"),
	csv("0,1\n1,0\n1,1\n0,0\n1,0\n0,1\n", "error: only 0 and 1"),
	csv("src,dst,w\n\"a \\\"x\\\", b\",c\\,1\nc\\,d,1\n", `a "x", b>c\ c\>d`),
	csv("a\tb\n\"c\td\ne\"\tf\nb\ta\n", "error: --quotes none reads"),

	csv("A,B\nB,C\n", "A>B B>C"),
	csv(",0,1\n0,0,1\n1,5,6\n2,6,7\n", "0>1 5>6 6>7"),
	csv("who,whom\na1,b\nb,c\nc,d\nd,e\ne,f\nf,g\ng,h\nh,a1\n", "error: --header or --header=false"),

	csv("\"A\"_(film)\tb\nb\t\"c\"\nd\te\n", `"A"_(film)>b b>"c" d>e`),
	csv("\"a\tb\nb\td\ne\tf\"\n", `"a>b b>d e>f"`),
	csv("\"a\"\t\"b\"\n\"b\"\t\"c\"\n\"c\"\t\"d", "error: line 3: a quote is never closed"),
	csv(`src,dst`+"\n"+`"a \"b\", c",d`+"\n"+`d,"e\\"`, `a "b", c>d d>e\`),
	csv(`src,dst`+"\n"+`"C:\","a ""b"""`, `C:\>a "b"`),
	csv(`src,dst`+"\n"+`a\,b,c`+"\n"+`c,d`+"\n"+`d,e`, "a,b>c c>d d>e"),
	given(format.Options{Quoting: format.NoQuotes}, csv("src,dst\n\"a\",b\n", `"a">b`)),

	csv("source,target\n------,------\n1,2\n2,3\n\n(2 rows affected)\n", path123),
	csv(" who | whom \n-----+------\n a   | b\n(1 row)\n", "a>b"),
	csv("+-----+-----+\n| src | dst |\n+-----+-----+\n|   1 |   2 |\n|   2 |   3 |\n+-----+-----+\n", path123),
	csv("1 => 2\n2 --> 3\n", path123),
	csv("1->2\n2->3\n", path123),
	csv("2 <- 1\n2 -- 3\n", "1>2 2>3 3>2"),
	csv("New York -> Boston;\nBoston -> \"a, b\";\n", "Boston>a, b New York>Boston"),
	csv("a -> b, c\nb -> c, d\n", "error: more than one name"),
	csv("a,b,a->b\nb,c,b->c\n", "a>b b>c"),

	csv("4 4\n1 2\n2 3\n3 4\n4 1\n", "error: line 1: 4 and 4 may be an edge"),
	given(format.Options{Header: format.HasHeader}, csv("4 4\n1 2\n2 3\n3 4\n4 1\n", "1>2 2>3 3>4 4>1")),
	given(format.Options{Header: format.NoHeader}, csv("4 4\n1 2\n2 3\n3 4\n4 1\n", "1>2 2>3 3>4 4>1 4>4")),
	csv("3\n2\n1 2\n2 3\n", path123+" ! counts"),
	csv("5 2\n1 2 0.5\n2 3 0.5\n", path123+" ! --node-count"),
	csv("8 9\n1 2 0.5\n2 3 0.5\n", "error: line 1: the row"),
	given(format.Options{SkipLines: 2}, csv("any\n9 9\n1 2\n2 3\n", path123)),
	csv("3 3 8 0 3 5\n7 5 1 5 8 6\n", "error: transpose"),
	csv("ego,alter1,alter2,alter3\n1,2,3,4\n2,3,,\n3,4,1,\n", "error: --input-format adjlist --header"),
	with(input.Options{Format: "adjlist", Options: format.Options{Header: format.HasHeader}},
		csv("ego,alter1,alter2\n1,2,3\n2,3,NA\n", "1 1>2 1>3 2 2>3")),
}

const (
	melted   = "a,b,n\n1,1,0\n1,2,3\n2,1,0\n2,2,0\n3,1,0\n"
	lowerHex = "0x00000000000000000000000000000000000000ab"
	upperHex = "0x00000000000000000000000000000000000000Ab"
)

var damagedIDs = []sample{
	csv("src,dst\n1,2.0\n2,3.00\n", path123),
	csv("src,dst\n1e+05,7\n7,100000\n", "100000>7 7>100000"),
	csv("1.000000e+00 2.000000e+00\n", "1.000000e+00>2.000000e+00"),
	csv("1.0,2.0\n2.00,3.0\n", path123),
	with(input.Options{IDs: "int64"}, csv("1.0,2.0\n2.0,3.0\n", path123)),
	csv("src,dst\n7.20576E+17,7.20576E+17\n",
		"error: line 2: id \"7.20576E+17\" is a float too large to be exact: a spreadsheet or pandas"),
	csv("src,dst\n1,1.23457E+11\n", "error: lost its last digits"),
	with(input.Options{IDs: "text"}, csv("src,dst\n1,1E+20\n", "1>1E+20")),
	csv("src,dst\n1,1.23457e+06\n", "error: rounded to six digits"),
	csv("src,dst\n720575940615682000,720575940629630000\n720575940629617000,720575940615682000\n", "error: end in zeros"),
	csv("src,dst\n2,2.0\n3,x\n", `error: --missing x --skip-invalid`),
	csv("src,dst\n1e5,ab\nab,cd\n", "1e5>ab ab>cd"),

	csv("src,dst\n1,2\n2,\\N\n", "error: line 3"),
	csv("src,dst\na,b\nb,\\N\n", "error: --skip-invalid"),
	csv("NA 2\n1 2\n2 3\n", "error: line 1"),
	csv("src,dst\n1.0,2.0\nnan,2.0\n", `error: line 3: the row "nan,2.0" has "nan" for its source`),
	missing("", csv("src,dst\n1,2\nNULL,2\n2,NA\n-,1\n2,3\n", path123)),
	missing("none", csv("src,dst\n1,NA\n", "1>NA")),
	missing("", csv("src,dst\nUS,NA\n", `error: line 2: id "NA" may be a node`)),
	missing("NA", csv("src,dst\nUS,NA\nUS,CA\n", "US>CA")),
	missing("-1", csv("src,dst\n1,2\n1,-1\n2,3\n", path123)),

	csv("from,to\n"+lowerHex+","+upperHex+"\n", "error: --fold-hex"),
	with(input.Options{FoldHex: new(true)}, csv("from,to\n"+upperHex+",Ada\n", lowerHex+">Ada")),
	with(input.Options{FoldHex: new(false)}, csv("from,to\n"+lowerHex+","+upperHex+"\n", lowerHex+">"+upperHex)),

	csv(melted, "error: --drop-zeros n "),
	given(format.Options{Columns: columns.Wanted{Weight: "n"}}, csv(melted, "1 1>2 2 3")),
	given(format.Options{Columns: columns.Wanted{Weight: "none"}}, csv(melted, "1>1 1>2 2>1 2>2 3>1")),
	given(format.Options{Columns: columns.Wanted{Weight: "w"}},
		csv(`{"src":1,"dst":2,"w":0.5}`+"\n"+`{"src":2,"dst":3,"w":0.0}`, "1>2 2 3")),
	csv("src,dst,key\n1,2,0\n2,3,0\n3,4,0\n4,5,0\n4,5,1\n", "1>2 2>3 3>4 4>5 4>5"),
}

func TestDialects(t *testing.T)   { sourcetest.Check(t, dialects) }
func TestDamagedIDs(t *testing.T) { sourcetest.Check(t, damagedIDs) }
func FuzzDialects(f *testing.F)   { sourcetest.Fuzz(f, slices.Concat(dialects, damagedIDs), "") }
