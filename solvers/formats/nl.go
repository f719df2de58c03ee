package formats

// nlFormats lists AMPL's format of nonlinear programs.
func nlFormats() []format { return nil }
