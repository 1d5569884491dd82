package storage_test

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/storetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var must = testgraph.Must

func TestContract(t *testing.T) { storetest.Contract(t, t.TempDir()) }
