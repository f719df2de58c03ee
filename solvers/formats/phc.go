package formats

// phcFormats lists the formats of polynomial systems.
func phcFormats() []format { return nil }
