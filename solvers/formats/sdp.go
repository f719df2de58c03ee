package formats

// sdpFormats lists the formats of semidefinite programs.
func sdpFormats() []format { return nil }
