package gcsstore_test

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/storetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestContract(t *testing.T) {
	server := testcloud.Start(t)
	server.Inject(testcloud.Flaky(testgraph.Seeded(1)))
	t.Run("flaky", func(t *testing.T) { storetest.Contract(t, testcloud.URL("flaky")) })
	server.Inject(nil)
	storetest.Contract(t, testcloud.URL("sound"))
}
