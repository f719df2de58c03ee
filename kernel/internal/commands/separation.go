package commands

func separationFamily() family { return family{section: solvingSection} }
