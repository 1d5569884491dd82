// Package allstores registers every object store. Import it where a user's paths come in.
package allstores

import (
	_ "github.com/switchboard-dynamics/switchboard/internal/store/gcsstore" // gs://
	_ "github.com/switchboard-dynamics/switchboard/internal/store/s3store"  // s3://
)
