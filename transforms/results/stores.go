package results

import _ "github.com/switchboard-dynamics/switchboard/internal/store/allstores" // a path may be in any store
