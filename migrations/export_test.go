package migrations

// ApplyFrom is Apply with other files than the embedded ones.
var ApplyFrom = apply
