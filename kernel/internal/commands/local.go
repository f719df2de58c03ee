package commands

func localFamily() family { return family{section: solvingSection} }
