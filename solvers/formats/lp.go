package formats

// lpFormats lists the formats of linear programs.
func lpFormats() []format { return nil }
