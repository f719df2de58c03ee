package formats

// nfgFormats lists the formats of games.
func nfgFormats() []format { return nil }
