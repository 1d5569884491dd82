//go:build !linux && !darwin

package storage

import "errors"

func exchangeInOneStep(_, _ string) error { return errors.ErrUnsupported }
