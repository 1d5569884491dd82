package storage

import (
	"crypto/rand"
	"errors"
	"path/filepath"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// Absolute returns a path that means the same to a worker in any directory. An object has only one.
func Absolute(path string) (string, error) {
	if store, rest := storeOf(path); store != nil {
		if _, _, err := SplitURL(path); err != nil {
			return "", err
		}
		return store.Scheme + "://" + strings.TrimRight(rest, "/"), nil
	}
	if scheme, _, isURL := strings.Cut(path, "://"); isURL && !strings.Contains(scheme, "/") {
		return "", fault.New(path, "%s:// is not supported; use %s", scheme, supportedPaths())
	}
	if scheme, _, lacksSlash := strings.Cut(path, ":/"); lacksSlash && storeNamed(scheme) != nil {
		return "", fault.New(path, "a URL starts with %s://, and a local path of this name with ./", scheme)
	}
	return filepath.Abs(path)
}

// SplitURL returns the bucket and the name of an object, whose URL IsCloud accepts.
func SplitURL(url string) (bucket, name string, err error) {
	store, rest := storeOf(url)
	bucket, name, _ = strings.Cut(rest, "/")
	switch {
	case bucket == "":
		err = errors.New("the URL names no bucket")
	case strings.Contains(bucket, ":") && strings.Contains(rest, "@"):
		url = store.Scheme + "://..." + rest[strings.LastIndex(rest, "@"):]
		err = errors.New("a URL cannot hold credentials, since results record it; set them in the environment")
	case strings.Contains(bucket, ":") && store.AddressSetting != "":
		err = errors.New("the URL must start with a bucket's name; the address of a store goes in " + store.AddressSetting)
	case strings.ContainsAny(bucket, " *?[{\\:@#%"):
		err = errors.New("the URL must start with one bucket's name")
	}
	return bucket, strings.TrimRight(name, "/"), Describe(url, err)
}

// Join appends slash-separated names to dir.
func Join(dir string, names ...string) string {
	if IsCloud(dir) {
		return strings.Join(append([]string{strings.TrimRight(dir, "/")}, names...), "/")
	}
	return filepath.Join(append([]string{dir}, names...)...)
}

// Relative is the inverse of Join for a path below dir.
func Relative(dir, path string) string {
	return strings.TrimPrefix(strings.TrimPrefix(filepath.ToSlash(path), filepath.ToSlash(dir)), "/")
}

// IsWithin reports whether path is dir or lies below it.
func IsWithin(dir, path string) bool {
	return strings.HasPrefix(filepath.ToSlash(path)+"/", filepath.ToSlash(dir)+"/")
}

// Token returns a short random name.
func Token() string { return strings.ToLower(rand.Text()[:10]) }
