package attribute

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

// AddJSON adds the members of an object, or the items of an array under the names of their
// positions. Inner objects give names with dots, and inner arrays are kept as their JSON.
// It passes over the paths in but, in which positions count from 1.
func (r *Row) AddJSON(value gjson.Result, names []string, but ...string) {
	if value.Type != gjson.JSON {
		return
	}
	position, isArray := 0, value.IsArray()
	value.ForEach(func(key, child gjson.Result) bool {
		path, name := key.Str, key.Str
		if isArray {
			path, name = strconv.Itoa(position+1), Unnamed(position)
			if position < len(names) && names[position] != "" {
				name = names[position]
			} else if child.IsObject() { // networkx's (source, target, data)
				name = ""
			}
		}
		position++
		r.addMember(value, path, name, child, but)
		return true
	})
}

func (r *Row) addMember(root gjson.Result, path, name string, value gjson.Result, but []string) {
	// Readers take a key in another case only for want of the key itself.
	if slices.ContainsFunc(but, func(key string) bool { return key == path || strings.EqualFold(key, path) && !root.Get(key).Exists() }) {
		return
	}
	const deepest = 8
	switch {
	case value.IsObject() && strings.Count(path, ".") < deepest:
		if name != "" {
			name += "."
		}
		value.ForEach(func(key, child gjson.Result) bool {
			r.addMember(root, path+"."+key.Str, name+key.Str, child, but)
			return true
		})
	case value.Type == gjson.Null:
		r.Add(name, Missing, "")
	case value.Type == gjson.String:
		r.Add(name, Text, value.Str)
	case value.Type == gjson.JSON:
		r.Add(name, Text, value.Get("@ugly").Raw)
	case value.IsBool():
		r.Add(name, Boolean, value.Raw)
	case strings.ContainsAny(value.Raw, ".eE"):
		r.Add(name, Float, value.Raw)
	default:
		r.Add(name, Integer, value.Raw)
	}
}

// pythonToken matches what JSON spells otherwise. NumPy 2 writes its numbers as np.float64(0.5).
var pythonToken = regexp.MustCompile(`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\bnp\.\w+\([-+.\de]+\)|\b(?:True|False|None|nan)\b|[()]`)

// AddDict adds the Python dict that networkx writes after an edge. One of more than plain values is kept whole, as text.
func (r *Row) AddDict(dict string) {
	converted := pythonToken.ReplaceAllStringFunc(dict, func(token string) string {
		switch token[0] {
		case '"':
			return token
		case '\'':
			return `"` + requoter.Replace(token[1:len(token)-1]) + `"`
		}
		if _, number, isNumPy := strings.Cut(token, "("); isNumPy && number != "" {
			return strings.TrimSuffix(number, ")")
		}
		return pythonWords[token]
	})
	if gjson.Valid(converted) {
		r.AddJSON(gjson.Parse(converted), nil)
	} else {
		r.Add("data", Text, dict)
	}
}

var (
	requoter    = strings.NewReplacer(`\\`, `\\`, `\'`, `'`, `"`, `\"`, `\x`, `\u00`)
	pythonWords = map[string]string{"True": "true", "False": "false", "None": "null", "nan": "null", "(": "[", ")": "]"}
)
