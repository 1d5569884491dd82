package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// module is a body of source, and the folders of those of its packages that are linked.
type module struct {
	name, root string
	packages   []string
}

var (
	isLicence = regexp.MustCompile(`(?i)^(un)?licen[cs]e|^copying`).MatchString
	isLegal   = regexp.MustCompile(`(?i)^((un)?licen[cs]es?|copying|notices?|patents|third.party.licen[cs]es)($|[-._])`).MatchString
)

// legalFiles looks in each linked package and the folders above it, since code that a module has taken from others keeps its own licence.
func (m module) legalFiles() ([]string, error) {
	var folders, files []string
	for _, dir := range m.packages {
		for ; strings.HasPrefix(dir, m.root) && !slices.Contains(folders, dir); dir = filepath.Dir(dir) {
			folders = append(folders, dir)
		}
	}
	for _, dir := range folders {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !isLegal(e.Name()) }) {
			err := filepath.WalkDir(filepath.Join(dir, entry.Name()), func(path string, found fs.DirEntry, err error) error {
				if err == nil && !found.IsDir() && filepath.Ext(path) != ".go" {
					files = append(files, path)
				}
				return err
			})
			if err != nil {
				return nil, err
			}
		}
	}
	if !slices.ContainsFunc(files, func(path string) bool { return isLicence(filepath.Base(path)) }) {
		return nil, fmt.Errorf("%s has no licence, so it may not be passed on", m.name)
	}
	slices.Sort(files)
	return files, nil
}

// compose gives each text once, under all the files that have it.
func compose(modules []module) ([]byte, error) {
	var texts []string
	holders := map[string][]string{}
	for _, m := range modules {
		files, err := m.legalFiles()
		if err != nil {
			return nil, err
		}
		for _, path := range files {
			content, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			text := strings.TrimRight(strings.ReplaceAll(string(content), "\r\n", "\n"), " \n")
			if holders[text] == nil {
				texts = append(texts, text)
			}
			holders[text] = append(holders[text], m.name+": "+filepath.ToSlash(path[len(m.root)+1:]))
		}
	}
	var page bytes.Buffer
	page.WriteString("switchboard holds the unmodified software below. " +
		"The source of each module can be had by its path and version, with go mod download.\n")
	rule := strings.Repeat("=", 80)
	for _, text := range texts {
		fmt.Fprintf(&page, "\n%s\n%s\n%[1]s\n\n%[3]s\n", rule, strings.Join(holders[text], "\n"), text)
	}
	return page.Bytes(), nil
}
