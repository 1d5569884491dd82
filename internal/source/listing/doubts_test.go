package listing

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// In these layouts A and B are two days' folders. A name that ends in a slash is an empty folder.
var days = strings.NewReplacer("A", "day=2031-05-07", "B", "day=2031-05-08")

type layout struct {
	files, inputs, where, ignore string
	// culprit is what the refusal names, or "" if there is none.
	culprit string
}

const onlyA = "day < '2031-05-08'"

func (c layout) check(t *testing.T, lack error, cause string) {
	cloud := testcloud.Start(t)
	for _, root := range []string{t.TempDir(), testcloud.URL("t")} {
		for name := range strings.FieldsSeq(days.Replace(c.files)) {
			switch {
			case storage.IsCloud(root):
				cloud.Put("t/"+name, nil)
			case strings.HasSuffix(name, "/"):
				testgraph.Must(t, os.MkdirAll(filepath.Join(root, name), 0o777))
			default:
				testgraph.WriteFile(t, filepath.Join(root, name), "")
			}
		}
		var paths []string
		for input := range strings.SplitSeq(days.Replace(c.inputs), " ") {
			paths = append(paths, root+"/"+input)
		}
		where, err := filter.Parse(c.where, time.Now())
		testgraph.Must(t, err)
		listed, err := List(t.Context(), paths, Options{Ignore: strings.Fields(days.Replace(c.ignore)), Table: TableOptions{Where: where}})
		if c.culprit == "" {
			if err != nil || len(listed.Warnings) > 0 {
				t.Errorf("%+v in %s: got %v and the warnings %v", c, root, err, listed.Warnings)
			}
			continue
		}
		bad, isFault := errors.AsType[*fault.Error](err)
		if !isFault || bad.File != strings.TrimSuffix(root+"/"+days.Replace(c.culprit), "/.") ||
			!strings.Contains(bad.Cause, cause) || !errors.Is(bad.Unwrap(), lack) {
			t.Errorf("%+v in %s: got %v", c, root, err)
		}
	}
}

func TestPartitionsThatAreBeingWritten(t *testing.T) {
	for _, c := range []layout{
		{files: "A/a B/b B/_temporary/0/c", culprit: "B"},
		{files: "A/a B/b B/_SUCCESS B/_temporary/", culprit: "B"},
		{files: "A/a B/_temporary/0/", culprit: "B"},
		{files: "A/a B/_temporary/0/c", inputs: "day=*/[ab]", culprit: "B"},
		{files: "A/a B/_temporary/0/c", inputs: "day=*7/*"},
		{files: "A/a B/b B/_temporary/0/c", where: onlyA},
		{files: "A/a B/b B/_temporary/0/c", where: onlyA + " OR kind = 1", culprit: "B"},
		{files: "A/a B/b B/_temporary/0/c", ignore: "_temporary"},
		{files: "A/a B/b B/_temporary/0/c", ignore: "_*", culprit: "B"},
		{files: "A/a B/b B/_temporary/0/c", ignore: "B"},
		{files: "_SUCCESS A/a _temporary/0/task/B/c", culprit: "."},
		{files: "_SUCCESS A/a _temporary/0/task/B/c", where: onlyA},
		{files: "a _temporary/0/c", culprit: "."},
		{files: "a _temporary/0/c _SUCCESS"},
		{files: "A/a B/b B/c._COPYING_", culprit: "B/c._COPYING_"},
		{files: "A/a B/c.csv.tmp", culprit: "B/c.csv.tmp"},
		{files: "A/a B/c.csv.crdownload", culprit: "B/c.csv.crdownload"},
		{files: "A/a B/c.csv.tmp", where: onlyA},

		{files: "A/a A/_SUCCESS B/b", culprit: "B"},
		{files: "A/a A/_SUCCESS B/b", where: "day = '2031-05-08'", culprit: "B"},
		{files: "A/a A/_SUCCESS B/b", inputs: "day=*/[ab]", culprit: "B"},
		{files: "A/a A/_SUCCESS B/b", inputs: "B", culprit: "B"},
		{files: "A/a A/_SUCCESS B/b", inputs: "B/*", culprit: "B"},
		{files: "A/a A/_SUCCESS B/b B/_SUCCESS", inputs: "B/b*"},
		{files: "B/b B/_temporary/0/c", inputs: "B/b*", culprit: "B"},
		{files: "A/a A/_SUCCESS B/b", inputs: "B/b"},
		{files: "A/a A/_SUCCESS B/b", inputs: "A"},
		{files: "A/a A/_SUCCESS B/b", where: onlyA},
		{files: "A/a A/_SUCCESS B/b", ignore: "_SUCCESS"},
		{files: "A/a B/b _SUCCESS"},
		{files: "A/hour=23/a A/hour=23/_SUCCESS B/hour=00/b", culprit: "B/hour=00"},
		{files: "A/hour=23/a A/_SUCCESS B/hour=00/b", culprit: "B"},
		{files: "zone=eu/a zone=eu/_SUCCESS zone=us/b", culprit: "zone=us"},
		{files: "zone=eu/A/a zone=eu/A/_SUCCESS zone=us/A/b"},
		{files: "2031/05/31/a 2031/05/31/_SUCCESS 2031/06/01/b", culprit: "2031/06/01"},
		{files: "2031-05-07/a 2031-05-07/_SUCCESS 2031-05-08/b", culprit: "2031-05-08"},
		{files: "spark1/a spark1/_SUCCESS spark2/b"},
	} {
		t.Run("", func(t *testing.T) { c.check(t, fault.Incomplete, "being written") })
	}
}

func TestFoldersThatWouldCountTwice(t *testing.T) {
	for _, c := range []layout{
		{files: "A/a B/b tmp/B/b", culprit: "tmp"},
		{files: "A/a tmp/B/b", culprit: "tmp"},
		{files: "A/a B/b rerun/B/b", culprit: "rerun"},
		{files: "A/a B/b B/backup_2031/b", culprit: "B/backup_2031"},
		{files: "A/a B/b B.bak/b", culprit: "B.bak"},
		{files: "A/a B_v2/b", culprit: "B_v2"},
		{files: "A/a B.tmp/b", culprit: "B.tmp"},
		{files: "A/a _A/b", culprit: "_A"},
		{files: "A/a tmp_B/b", culprit: "tmp_B"},
		{files: "A/a B/b B.bak/b", inputs: "day=*/*", culprit: "B.bak"},
		{files: "dt=20310507/a dt=20310507-old/a", culprit: "dt=20310507-old"},
		{files: "zone=eu/a zone=eu(1)/a", culprit: "zone=eu(1)"},
		{files: "hour=1/a hour=2.old/a", culprit: "hour=2.old"},
		{files: "calls/a calls_backup/a", culprit: "calls_backup"},
		{files: "a old/a", culprit: "old"},

		{files: "A/a B/b tmp/B/b B.bak/b B/c.tmp B/_d.csv B/e.csv B/e.csv.gz", where: "day < DATE '2031-05-08'"},
		{files: "A/a B/b tmp/B/b B.bak/b", ignore: "tmp *.bak"},
		{files: "A/a B/b tmp/B/b", inputs: " tmp"},
		{files: "A/tmp/a B/tmp/b", inputs: "*/tmp/*"},
		{files: "tmp/A/a tmp/B/b"},
		{files: "eu/A/a us/A/a"},
		{files: "A/a archive/B/b"},
		{files: "A/a B%2012%3a00%3a00/b"},
		{files: "slot=2031-05-07_am/a slot=2031-05-07_pm/b"},
		{files: "brain_young/a brain_old/b copy_number/c kind=deep_copy/d kind=move/e"},
	} {
		t.Run("", func(t *testing.T) { c.check(t, nil, "count twice") })
	}
}

func TestWhichMissingPathsMayYetCome(t *testing.T) {
	dir := t.TempDir()
	for name, mayCome := range map[string]bool{
		".": true, "*.csv": true, "day=2031-05-08": true, "2031/05/08/a.csv": true, "edegs.csv": false,
	} {
		_, err := List(t.Context(), []string{filepath.Join(dir, name)}, Options{})
		if err == nil || errors.Is(err, fault.NoData) != mayCome {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
