package jsongraph

import (
	"fmt"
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

func (f field) in(value gjson.Result) gjson.Result {
	if len(f) == 1 && value.IsObject() { // most rows are flat, and this is faster than a walk
		if found := gjson.Get(value.Raw, gjson.Escape(f[0])); found.Exists() {
			return found
		}
	}
	for _, key := range f {
		value = member(value, key)
	}
	return value
}

// each visits the members of an object, or the items of an array under their positions, while visit returns true.
func each(value gjson.Result, visit func(key string, child gjson.Result) bool) {
	if value.Type != gjson.JSON {
		return
	}
	position, isArray := 0, value.IsArray()
	value.ForEach(func(key, child gjson.Result) bool {
		position++
		if isArray {
			key.Str = strconv.Itoa(position)
		}
		return visit(key.Str, child)
	})
}

// member prefers the key itself to one that differs in case.
func member(value gjson.Result, wanted string) (found gjson.Result) {
	each(value, func(key string, child gjson.Result) bool {
		if key == wanted || !found.Exists() && strings.EqualFold(key, wanted) {
			found = child
		}
		return key != wanted
	})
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
	each(value, func(key string, _ gjson.Result) bool {
		keys = append(keys, key)
		return true
	})
	return keys
}

// eachLeaf visits what is not an object, inside objects too.
func eachLeaf(value gjson.Result, at field, visit func(at field, leaf gjson.Result)) {
	each(value, func(key string, child gjson.Result) bool {
		const deepest = 8
		if inner := append(slices.Clip(at), key); child.IsObject() && len(at) < deepest {
			eachLeaf(child, inner, visit)
		} else {
			visit(inner, child)
		}
		return true
	})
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

func spellTuple(tuple gjson.Result) (id string, err error) {
	var parts []string
	each(tuple, func(_ string, item gjson.Result) bool {
		part := item.Raw
		if item.Type == gjson.String || item.Type == gjson.Number || item.IsArray() {
			part, err = spell(item)
		}
		if item.Type == gjson.String {
			part = strconv.Quote(part)
		}
		parts = append(parts, part)
		return err == nil
	})
	return "[" + strings.Join(parts, ",") + "]", err
}

// isIndex reports a key that pandas may have given a row.
func isIndex(key string) bool { return key != "" && strings.Trim(key, "0123456789") == "" }
