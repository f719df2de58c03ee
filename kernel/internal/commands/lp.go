package commands

func lpFamily() family { return family{section: solvingSection} }
