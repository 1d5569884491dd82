package listing

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// A stray is a folder among the data that may be a copy of another, or not yet in its place.

const asideWords = `(te?mp|bak|backups?|old|orig|copy|staging|trash)`

var (
	asideName   = regexp.MustCompile(`(?i)^` + asideWords + `([-_. ]?\d[-_.\d]*)?$`)
	asidePrefix = regexp.MustCompile(`(?i)^(_?` + asideWords + `[-_. ]|copy of )`)
	asideSuffix = regexp.MustCompile(`(?i)([-_. ]+` + asideWords + `([-_. ]?\d[-_.\d]*)?| ?\(\d+\)|~)$`)
	datedValue  = regexp.MustCompile(`^([^=]+=)(\d{4}-\d\d-\d\d|\d{8})(\D.*)?$`)
	numberValue = regexp.MustCompile(`=\d+$`)
)

// tree is the folders below one input, by their relative paths with a slash at the end.
type tree struct {
	files    map[string]int
	children map[string][]string
	// keys has each key that names folders, after their parent, and says whether it has a date for a value.
	keys map[string]bool
}

func (t tree) add(names []string) {
	above := ""
	for _, name := range names {
		if t.files[above+name+"/"] == 0 {
			t.children[above] = append(t.children[above], name)
			if key, _, isKey := strings.Cut(name, "="); isKey {
				dated := datedValue.FindStringSubmatch(name)
				t.keys[above+key+"="] = t.keys[above+key+"="] || dated != nil && dated[3] == ""
			}
		}
		above += name + "/"
		t.files[above]++
	}
	t.files[""]++
}

func foldersAbove(root string, file storage.File) []string {
	names := strings.Split(storage.Relative(root, file.Path), "/")
	return names[:len(names)-1]
}

// unmarked reports a stray, and returns the name that it is a copy of, or "" if it only wraps copies.
func (t tree) unmarked(above, name string) (plain string, isStray bool) {
	has := func(sibling string) bool { return t.files[above+sibling+"/"] > 0 }
	if dated := datedValue.FindStringSubmatch(name); dated != nil && dated[3] != "" && t.keys[above+dated[1]] {
		value, _ := url.PathUnescape(dated[2] + dated[3])
		_, isMoment := scalar.ParseMoment(value)
		return dated[1] + dated[2], !isMoment
	}
	plain = asideSuffix.ReplaceAllString(name, "")
	if plain != name && (has(plain) || numberValue.MatchString(plain) || datedValue.MatchString(plain)) {
		return plain, true
	}
	plain = strings.TrimPrefix(name, "_")
	if plain != name && has(plain) {
		return plain, true
	}
	plain = asidePrefix.ReplaceAllString(name, "")
	key, _, isPartition := strings.Cut(plain, "=")
	_, isKnownKey := t.keys[above+key+"="]
	if plain != name && (has(plain) || isPartition && isKnownKey) {
		return plain, true
	}
	repeats := func(child string) bool { return strings.Contains(child, "=") && has(child) }
	isAside := asideName.MatchString(name) && t.files[above+name+"/"] < t.files[""]
	return "", isAside || !isPartition && slices.ContainsFunc(t.children[above+name+"/"], repeats)
}

// withoutStrays sets aside the files in strays below root. A glob asks for the folders that it spells out.
func (l *lister) withoutStrays(absolute, root string, files []storage.File) []storage.File {
	t, askedFor := tree{map[string]int{}, map[string][]string{}, map[string]bool{}}, strings.Split(storage.Relative(root, absolute), "/")
	for _, file := range files {
		t.add(foldersAbove(root, file))
	}
	var last doubt
	return slices.DeleteFunc(files, func(file storage.File) bool {
		if folderOf(file.Path) != folderOf(last.Path) {
			last = t.judge(root, foldersAbove(root, file), askedFor)
		}
		last.Path = file.Path
		if last.refusal != nil {
			l.setAside = append(l.setAside, last)
		}
		return last.refusal != nil
	})
}

// judge refuses the first stray among nested folders. The doubt has the folder in which the files would lie if they were no copy.
func (t tree) judge(root string, names, askedFor []string) doubt {
	found, above := doubt{folder: root}, ""
	for _, name := range names {
		plain, isStray := t.unmarked(above, name)
		if !isStray || slices.Contains(askedFor, name) {
			plain = name
		} else if found.refusal == nil {
			found.refusal = mayNotBelong(root+"/"+above+name, "this folder may be a copy of data beside it"+countsTwice)
		}
		found.folder = strings.TrimSuffix(found.folder+"/"+plain, "/")
		above += name + "/"
	}
	return found
}
