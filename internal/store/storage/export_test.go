package storage

// The kinds of file system, and how a test pretends to be on one.
const Own, Layered, Served, Unknown = ownMount, layeredMount, servedMount, unknownMount

type Mount = mount

var MountOf = &mountOf
