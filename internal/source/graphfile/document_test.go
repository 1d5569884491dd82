package graphfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

func linesOf(text string, whole bool) *document {
	return headOf(&format.Probe{File: storage.File{Path: "g"}, Head: textstream.Head{Text: []byte(text), Whole: whole}})
}

func TestNextGivesTheWordsOfFilledLines(t *testing.T) {
	for _, c := range []struct {
		text, comments, want string
		cutOff               bool
	}{
		{text: ""},
		{text: "a  b\tc\r\n\n \t\n d \re", want: "1:a,b,c 4:d 5:e"},
		{text: "# x\n  % y\na # z\n", comments: "#%", want: "3:a,#,z"},
		{text: "# x\n", want: "1:#,x"},
		{text: "a\n" + textstream.ByteOrderMark + "b\nc\x1a\n\x1a", want: "1:a 2:b 3:c"},
		{text: "1 2\n3 4", cutOff: true, want: "1:1,2"},
	} {
		var got []string
		lines := linesOf(c.text, !c.cutOff)
		for lines.next(c.comments) {
			got = append(got, fmt.Sprint(lines.line, ":", strings.Join(lines.words(), ",")))
		}
		if err := lines.err; err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%q gives %q and %v, want %s", c.text, got, err, c.want)
		}
	}
}

func TestNodeOutOfRangeStopsAtItsLine(t *testing.T) {
	for _, word := range []string{"0", "4", "-1", "02", "2.0", "x"} {
		var sum int64
		lines := linesOf("1\n\n3\n"+word+"\n2\n", true)
		lines.nodes = 3
		for lines.next("") {
			node := lines.declared(lines.text)
			if lines.err == nil {
				sum += node
			}
		}
		err := lines.err
		want := fmt.Sprintf("g: line 4: node %q is not from 1 to 3", word)
		if sum != 4 || err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: the nodes add up to %d, and the error is %v", word, sum, err)
		}
	}
}

func TestCountCanBeDoubled(t *testing.T) {
	for word, want := range map[string]bool{
		"0": true, "4611686018427387903": true, "4611686018427387904": false, "-9223372036854775808": false, "": false,
	} {
		if n, isCount := count(word); isCount != want || want && fmt.Sprint(n) != word {
			t.Errorf("%q gives %d, %v", word, n, isCount)
		}
	}
}
