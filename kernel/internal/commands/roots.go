package commands

func rootsFamily() family { return family{section: solvingSection} }
