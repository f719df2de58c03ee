package formats

// graphFormats lists the formats of graphs.
func graphFormats() []format { return nil }
