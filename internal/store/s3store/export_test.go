package s3store

// These let a test copy in several parts without gigabytes, and stall without waiting a minute.
var (
	CopiedPart   = &copiedPart
	LongestStall = &longestStall
)
