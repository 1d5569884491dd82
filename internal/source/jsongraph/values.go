package jsongraph

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// field is the keys that lead to a value. In an array, a key is a position from 1.
type field []string

func (f field) String() string { return strings.Join(f, ".") }

// role is that of the list to which the field leads.
func (f field) role() role { return roleOf(f[len(f)-1]) }

func (f field) in(value gjson.Result) gjson.Result {
	if len(f) == 1 && value.IsObject() { // most rows are flat, and this is faster than a walk
		if found := gjson.Get(value.Raw, gjson.Escape(f[0])); found.Exists() {
			return found
		}
	}
	found := value
	for _, key := range f {
		found = member(found, key)
	}
	if !found.Exists() && len(f) > 1 { // the dots may be a part of the key, as in a flattened object
		return member(value, f.String())
	}
	return found
}

// children gives the members of an object, or the items of an array under their positions.
func children(value gjson.Result) iter.Seq2[string, gjson.Result] {
	return func(yield func(string, gjson.Result) bool) {
		if value.Type != gjson.JSON {
			return
		}
		value.ForEach(func(key, child gjson.Result) bool {
			if key.Type == gjson.Number {
				key.Str = strconv.Itoa(int(key.Num) + 1)
			}
			return yield(key.Str, child)
		})
	}
}

// member prefers the key itself to one that differs in case.
func member(value gjson.Result, wanted string) (found gjson.Result) {
	for key, child := range children(value) {
		if key == wanted {
			return child
		} else if !found.Exists() && strings.EqualFold(key, wanted) {
			found = child
		}
	}
	return found
}

// firstMember returns the value of the first of the keys that has one.
func firstMember(value gjson.Result, keys ...string) (found gjson.Result) {
	for _, key := range keys {
		if found = member(value, key); found.Type != gjson.Null {
			break
		}
	}
	return found
}

func keysOf(value gjson.Result) (keys []string) {
	for key := range children(value) {
		keys = append(keys, key)
	}
	return keys
}

// eachLeaf visits what is not an object, inside objects too.
func eachLeaf(value gjson.Result, at field, visit func(at field, leaf gjson.Result)) {
	const deepest = 8
	for key, child := range children(value) {
		inner := append(slices.Clip(at), key)
		if child.IsObject() && len(at) < deepest {
			eachLeaf(child, inner, visit)
		} else {
			visit(inner, child)
		}
	}
}

// spell returns the id that a value stands for, which is empty for null.
// 7, 7.0 and "7" are one id. A tuple is spelt as JSON without blanks.
func spell(value gjson.Result) (string, error) {
	switch {
	case value.Type == gjson.Null:
		return "", nil
	case value.Type == gjson.String:
		if strings.Contains(value.Str, "\uFFFD") && strings.Contains(strings.ToLower(value.Raw), `\ud`) {
			return "", fmt.Errorf("id %s holds half of a surrogate pair, which is no character", fault.Printable(value.Raw))
		}
		return value.Str, nil
	case value.Type == gjson.Number:
		return spellNumber(value.Raw)
	case value.IsArray():
		return spellTuple(value)
	}
	return "", fmt.Errorf("%s is no id, which is a number, text or a tuple", fault.Quote(value.Raw))
}

func spellNumber(number string) (string, error) {
	if !strings.ContainsAny(number, ".eE") {
		return number, nil
	}
	float, isWhole := edgebatch.ParseFloat(number)
	switch {
	case float.Inexact:
		return "", edgebatch.LostDigits("", number)
	case isWhole:
		return string(float.Append(nil)), nil
	}
	return number, nil
}

func spellTuple(tuple gjson.Result) (string, error) {
	var parts []string
	for _, item := range tuple.Array() {
		part, err := spell(item)
		switch {
		case item.Type == gjson.Null || item.IsBool() || item.IsObject():
			part = item.Get("@ugly").Raw
		case err != nil:
			return "", err
		case item.Type == gjson.String:
			part = strconv.Quote(part)
		}
		parts = append(parts, part)
	}
	return "[" + strings.Join(parts, ",") + "]", nil
}

// isIndex reports a key that pandas may have given a row.
func isIndex(key string) bool { return key != "" && strings.Trim(key, "0123456789") == "" }
